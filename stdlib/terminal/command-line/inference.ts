/** The types that a command's action gets, worked out from how its arguments and flags are declared. */
import type { Modifier, Named, Reader } from './modifiers.ts'

/** A bare value is short for its type, with that as the default. */
export type Entry = Modifier | readonly Modifier[] | string | number | boolean

/** The list form, or the object form. */
export type Declared = readonly Named[] | Readonly<Record<string, Entry>>

type Short<T> = { reader: Reader<T>; fallback: T }

/** Each name, with the union of its modifiers. */
type ByName<D> = D extends readonly Named[]
  ? { [One in D[number] as One['name']]: One['modifiers'][number] }
  : { [Name in keyof D]: ModifiersOf<D[Name]> }

type ModifiersOf<E> = E extends readonly (infer M)[]
  ? M
  : E extends boolean
    ? Short<boolean>
    : E extends string
      ? Short<string>
      : E extends number
        ? Short<number>
        : E

type If<M, Trait, Then, Else> = [Extract<M, Trait>] extends [never] ? Else : Then
type Read<M> = M extends { reader: Reader<infer T> } ? T : never
type Item<M> = If<M, { reader: unknown }, Read<M>, string>

type ArgValue<M> = If<
  M,
  { isMany: true },
  readonly Item<M>[],
  If<M, { isRequired: true } | { fallback: unknown }, Item<M>, Item<M> | undefined>
>
type FlagValue<M> = If<
  M,
  { reader: unknown } | { isRequired: true } | { isMany: true },
  ArgValue<M>,
  boolean
>
type FlagValues<Flags> = { readonly [Name in keyof ByName<Flags>]: FlagValue<ByName<Flags>[Name]> }

export type Values<Args, Flags> = {
  readonly [Name in keyof ByName<Args>]: ArgValue<ByName<Args>[Name]>
} & FlagValues<Flags>

type AnyArg<Args> = { [Name in keyof ByName<Args>]: Item<ByName<Args>[Name]> }[keyof ByName<Args>]

export type Call<Args, Flags> = AnyArg<Args>[] | [...AnyArg<Args>[], Partial<FlagValues<Flags>>]
