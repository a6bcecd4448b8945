import type { Maybe, Result } from './index.ts'
import type { Variant } from './variant.ts'

/** A type that can be checked while the program runs. */
export interface Parameter<T> {
  /** What a wrong value is said not to be. */
  readonly name: string
  readonly accepts: (value: unknown) => value is T
}

export type TypeOf<P> = P extends Parameter<infer T> ? T : never

/** A parameter of your own: `where('a date', (value) => value instanceof Date)`. */
export function where<T>(name: string, accepts: (value: unknown) => value is T): Parameter<T> {
  return { name, accepts }
}

export const string: Parameter<string> = {
  name: 'a string',
  accepts: (value) => typeof value === 'string',
}

export const int: Parameter<number> = {
  name: 'an integer',
  accepts: (value): value is number => Number.isSafeInteger(value),
}

export const float: Parameter<number> = {
  name: 'a finite number',
  accepts: (value): value is number => Number.isFinite(value),
}

export const boolean: Parameter<boolean> = {
  name: 'a boolean',
  accepts: (value) => typeof value === 'boolean',
}

/** Anything at all. Only the compiler holds it to `T`. */
export function unchecked<T = unknown>(): Parameter<T> {
  return where('anything', (_): _ is T => true)
}

export function list<T>(item: Parameter<T>): Parameter<readonly T[]> {
  return where(
    `a list, each item ${item.name}`,
    (value): value is T[] => Array.isArray(value) && value.every((one) => item.accepts(one)),
  )
}

/** An object with these fields, and perhaps others. */
export function record<Fields extends Record<string, Parameter<unknown>>>(
  fields: Fields,
): Parameter<{ readonly [Name in keyof Fields]: TypeOf<Fields[Name]> }> {
  const entries = Object.entries(fields)
  return where(
    `{ ${entries.map(([name, field]) => `${name}: ${field.name}`).join(', ')} }`,
    (value): value is never =>
      typeof value === 'object' &&
      value !== null &&
      entries.every(([name, field]) => field.accepts(Reflect.get(value, name))),
  )
}

export function maybe<T>(item: Parameter<T>): Parameter<Maybe<T>> {
  return where(
    `${item.name} in a Maybe`,
    (value): value is Maybe<T> => holds(value, 'Nothing') || holds(value, 'Just', item),
  )
}

export function result<E, T>(error: Parameter<E>, item: Parameter<T>): Parameter<Result<E, T>> {
  return where(
    `${item.name} in a Result`,
    (value): value is Result<E, T> => holds(value, 'Ok', item) || holds(value, 'Err', error),
  )
}

function holds(value: unknown, tag: string, item?: Parameter<unknown>): boolean {
  const variant = value as Partial<Variant> | null | undefined
  return (
    variant?.tag === tag && Array.isArray(variant.args) && (item?.accepts(variant.args[0]) ?? true)
  )
}
