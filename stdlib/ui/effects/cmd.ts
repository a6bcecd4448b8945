import { Result } from 'wool/core'
import type { Cmd } from '../index.ts'

type MsgOf<C> = C extends Cmd<infer Msg> ? Msg : never

/** A command of your own. */
export function of<Msg = never>(run: Cmd<Msg>['run']): Cmd<Msg> {
  return { kind: 'cmd', run }
}

export const none: Cmd = { kind: 'cmd', run() {} }

export function batch<C extends Cmd<unknown> = never>(commands: readonly C[]): Cmd<MsgOf<C>> {
  return of((send, host) => {
    for (const command of commands) command.run(send as (msg: unknown) => void, host)
  })
}

export function map<From, To>(wrap: (msg: From) => To, command: Cmd<From>): Cmd<To> {
  return of((send, host) => command.run((msg) => send(wrap(msg)), host))
}

/** Any asynchronous work, and a message for how it ends. */
export function attempt<T, Msg>(
  work: () => Promise<T>,
  toMsg: (result: Result<unknown, T>) => Msg,
): Cmd<Msg> {
  return of((send) => {
    new Promise<T>((resolve) => resolve(work())).then(
      (value) => send(toMsg(Result.ok(value))),
      (error) => send(toMsg(Result.err(error))),
    )
  })
}
