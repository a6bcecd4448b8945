import type { Maybe } from 'wool/core'
import type { Key } from '../key.ts'
import { type Attribute, event } from '../tree.ts'

/** The element takes focus, and Enter or Space presses it. */
export function onClick<Msg>(msg: Msg): Attribute<Msg> {
  return event('click', () => msg)
}

/** The element takes focus. */
export function onFocus<Msg>(msg: Msg): Attribute<Msg> {
  return event('focus', () => msg)
}

export function onLoseFocus<Msg>(msg: Msg): Attribute<Msg> {
  return event('blur', () => msg)
}

/** While the focus is on it or within it. A key that gives a message does nothing else. */
export function onKey<Msg>(toMsg: (key: Key) => Maybe<Msg>): Attribute<Msg> {
  return event('key', (key: Key) => toMsg(key).args[0])
}

export function onEnter<Msg>(msg: Msg): Attribute<Msg> {
  return event('key', ({ key }: Key) => (key === 'Enter' ? msg : undefined))
}
