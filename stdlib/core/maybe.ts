import type { Maybe } from './index.ts'
import { constructorOf, type Key } from './variant.ts'

export const just: (<T>(value: T) => Maybe<T>) & Key<'Just'> = /* @__PURE__ */ constructorOf(
  'Just',
  1,
)

export const nothing: (() => Maybe<never>) & Key<'Nothing'> = /* @__PURE__ */ constructorOf(
  'Nothing',
  0,
)

export function fromNullable<T>(value: T | null | undefined): Maybe<T> {
  return value === null || value === undefined ? nothing() : just(value)
}

export function withDefault<T, D = T>(fallback: D, maybe: Maybe<T>): T | D {
  return maybe.tag === 'Just' ? maybe.args[0] : fallback
}

export function andThen<A, B>(next: (value: A) => Maybe<B>, maybe: Maybe<A>): Maybe<B> {
  return maybe.tag === 'Just' ? next(maybe.args[0]) : maybe
}

export function map<A, B>(change: (value: A) => B, maybe: Maybe<A>): Maybe<B> {
  return andThen((value) => just(change(value)), maybe)
}

export function map2<A, B, C>(join: (a: A, b: B) => C, a: Maybe<A>, b: Maybe<B>): Maybe<C> {
  return andThen((first) => map((second) => join(first, second), b), a)
}
