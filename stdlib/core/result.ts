import type { Maybe, Result } from './index.ts'
import { just, nothing } from './maybe.ts'
import { constructorOf, type Key, type Variant } from './variant.ts'

// With names of their own, TypeScript does not infer the one's type from the other.
export interface Ok<T> extends Variant<'Ok', [T]> {}
export interface Err<E> extends Variant<'Err', [E]> {}

export const ok: (<T>(value: T) => Result<never, T>) & Key<'Ok'> = /* @__PURE__ */ constructorOf(
  'Ok',
  1,
)

export const err: (<E>(error: E) => Result<E, never>) & Key<'Err'> = /* @__PURE__ */ constructorOf(
  'Err',
  1,
)

/** What a function returns, or what it throws. */
export function attempt<T>(work: () => T): Result<unknown, T> {
  try {
    return ok(work())
  } catch (error) {
    return err(error)
  }
}

export function withDefault<T, D = T>(fallback: D, result: Result<unknown, T>): T | D {
  return result.tag === 'Ok' ? result.args[0] : fallback
}

export function andThen<E, F, A, B>(
  next: (value: A) => Result<F, B>,
  result: Result<E, A>,
): Result<E | F, B> {
  return result.tag === 'Ok' ? next(result.args[0]) : result
}

export function map<E, A, B>(change: (value: A) => B, result: Result<E, A>): Result<E, B> {
  return result.tag === 'Ok' ? ok(change(result.args[0])) : result
}

export function map2<E, A, B, C>(
  join: (a: A, b: B) => C,
  a: Result<E, A>,
  b: Result<E, B>,
): Result<E, C> {
  return andThen((first) => map((second) => join(first, second), b), a)
}

export function mapError<E, F, T>(change: (error: E) => F, result: Result<E, T>): Result<F, T> {
  return result.tag === 'Err' ? err(change(result.args[0])) : result
}

export function toMaybe<T>(result: Result<unknown, T>): Maybe<T> {
  return result.tag === 'Ok' ? just(result.args[0]) : nothing()
}

export function fromMaybe<E, T>(error: E, maybe: Maybe<T>): Result<E, T> {
  return maybe.tag === 'Just' ? ok(maybe.args[0]) : err(error)
}
