import type { Sub } from '../index.ts'
import type { Host } from './loop.ts'

export interface Source<Msg> {
  /** A source goes on undisturbed for as long as `subscriptions` returns one with its key. */
  readonly key: string
  /** Returns what stops it. */
  readonly listen: (emit: (detail: unknown) => void, host: Host) => () => void
  /** Undefined is no message. */
  readonly toMsg: (detail: never) => Msg | undefined
}

type MsgOf<S> = S extends Sub<infer Msg> ? Msg : never

export const none: Sub = []

/** A subscription of your own. */
export function of<Detail, Msg>(
  key: string,
  listen: (emit: (detail: Detail) => void, host: Host) => () => void,
  toMsg: (detail: Detail) => Msg | undefined,
): Sub<Msg> {
  return [{ key, listen, toMsg }]
}

export function batch<S extends Sub<unknown> = never>(subscriptions: readonly S[]): Sub<MsgOf<S>> {
  return subscriptions.flat() as Sub<MsgOf<S>>
}

export function map<From, To>(wrap: (msg: From) => To, subscription: Sub<From>): Sub<To> {
  return subscription.map((source) => ({
    ...source,
    toMsg(detail: never) {
      const msg = source.toMsg(detail)
      return msg === undefined ? undefined : wrap(msg)
    },
  }))
}
