/** A time is in milliseconds since 1970, as `Date.now()` gives it. */
import type { Cmd, Sub } from '../index.ts'
import { of as command } from './cmd.ts'
import { of as subscription } from './sub.ts'

export function now<Msg>(toMsg: (time: number) => Msg): Cmd<Msg> {
  return command((send) => send(toMsg(Date.now())))
}

export function after<Msg>(ms: number, msg: Msg): Cmd<Msg> {
  return command((send) => {
    // In Node, it must not hold up a program that has ended.
    setTimeout(() => send(msg), ms).unref?.()
  })
}

export function every<Msg>(ms: number, toMsg: (time: number) => Msg): Sub<Msg> {
  const listen = (emit: (time: number) => void): (() => void) => {
    const timer = setInterval(() => emit(Date.now()), ms)
    return () => clearInterval(timer)
  }
  return subscription(`every ${ms}`, listen, toMsg)
}
