import { type Key, keyOf, type Variant } from './variant.ts'

type AnyCase<R = unknown> = (...args: never) => R
type ByTag<V extends Variant, R> = { [One in V as One['tag']]: (...args: One['args']) => R }
type ByKey<V extends Variant, R> = { [One in V as Key<One['tag']>]: (...args: One['args']) => R }

export type Cases<V extends Variant, R> = Partial<ByTag<V, R>> & { _?: () => R }

/** These cases have every tag or else `_`, and no other name. The compiler's error names the one at fault. */
export type Exactly<V extends Variant, C> = {
  [Missing in '_' extends keyof C ? never : Exclude<V['tag'], keyof C>]: Callable
} & { [Unknown in Exclude<keyof C, V['tag'] | '_'>]: 'no such case' }

type Returned<C> = C[keyof C] extends AnyCase<infer R> | undefined ? R : never

/**
 * What any of these cases returns. `Wanted` is here for TypeScript to infer from what the caller
 * expects, which lets a case return a tuple or a literal.
 */
export type Outcome<C, Wanted> = [Returned<C>] extends [Wanted] ? Returned<C> & Wanted : Returned<C>

/** Calls the case that has the value's tag as its name. A missing one does not compile. */
export function match<V extends Variant, C extends Cases<V, Wanted>, Wanted = unknown>(
  value: V,
  cases: C & Exactly<V, C>,
): Outcome<C, Wanted> {
  return choose(value, cases) as Outcome<C, Wanted>
}

/** As `match`, with constructors as keys too. TypeScript cannot count those, so a missing one throws. */
export function matchOn<
  V extends Variant,
  C extends (ByKey<V, Wanted> & ByTag<V, Wanted>) | Record<string, Callable>,
  Wanted = unknown,
>(value: V, cases: C): Outcome<C, Wanted> {
  return choose(value, cases) as Outcome<C, Wanted>
}

/** Any function, and yet no signature that would hide those of the cases. */
type Callable = { readonly call: unknown }

function choose(value: Variant, cases: object): unknown {
  const name = [keyOf(value), value.tag, '_'].find((one) => one && Object.hasOwn(cases, one))
  if (!name) throw new TypeError(`There is no case for ${value.tag}, and no _.`, { cause: value })
  return Reflect.get(cases, name)(...(name === '_' ? [] : value.args))
}
