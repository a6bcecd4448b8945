/** From `Math.random`, and so not for secrets. */

import { List, type Maybe } from 'wool/core'
import type { Cmd } from '../index.ts'
import { of } from './cmd.ts'

/** From `low`, up to and not including `high`. */
export function float<Msg>(low: number, high: number, toMsg: (value: number) => Msg): Cmd<Msg> {
  return of((send) => send(toMsg(low + Math.random() * (high - low))))
}

/** Both ends may come up. */
export function int<Msg>(low: number, high: number, toMsg: (value: number) => Msg): Cmd<Msg> {
  return float(low, high + 1, (value) => toMsg(Math.floor(value)))
}

export function pick<T, Msg>(items: List<T>, toMsg: (item: Maybe<T>) => Msg): Cmd<Msg> {
  return int(0, items.length - 1, (index) => toMsg(List.head(List.drop(index, items))))
}
