import * as Dict from './dict.ts'
import * as List from './list.ts'
import * as Maybe from './maybe.ts'
import * as Result from './result.ts'
import * as Tuple from './tuple.ts'
import type { Variant } from './variant.ts'

// Each name is both a module and its type, as in Elm. The types are defined here because a package
// can export a value whose type was inferred only if this entry has a name for that type.
interface Dict<K extends Dict.Key, V> extends Dict.Entries<K, V> {}
type List<T> = readonly T[]
type Maybe<T> = Variant<'Just', [T]> | Variant<'Nothing', []>
type Result<E, T> = Result.Ok<T> | Result.Err<E>
type Tuple<A, B> = readonly [A, B]

export { compose, pipe } from './compose.ts'
export type { Constructor, Custom } from './custom.ts'
export type { Parameter } from './parameters.ts'
export type { Err, Ok } from './result.ts'
export * as String from './string.ts'
export * as Type from './type.ts'
export type { Key as CaseKey, Variant } from './variant.ts'
export { Dict, List, Maybe, Result, Tuple }
