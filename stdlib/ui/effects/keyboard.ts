import type { Maybe } from 'wool/core'
import type { Sub } from '../index.ts'
import type { Key } from '../key.ts'
import { of } from './sub.ts'

/** Every key that no element has used. */
export function onDown<Msg>(toMsg: (key: Key) => Maybe<Msg>): Sub<Msg> {
  return of<Key, Msg>(
    'key',
    (emit, host) => host.onKey(emit),
    (key) => toMsg(key).args[0],
  )
}
