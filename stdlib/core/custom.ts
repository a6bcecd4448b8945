import { type Cases, type Exactly, match, type Outcome } from './match.ts'
import { type Parameter, where } from './parameters.ts'
import { constructorOf, type Key, type Variant } from './variant.ts'

/** A string among the parameters takes no argument. It is a fixed part of a route. */
type Parts = readonly (Parameter<unknown> | string)[]
type Definition = Readonly<Record<string, Parts>>

type ArgsOf<P> = P extends readonly [infer First, ...infer Rest]
  ? First extends Parameter<infer T>
    ? [T, ...ArgsOf<Rest>]
    : ArgsOf<Rest>
  : []

type VariantsOf<D> = { [Tag in keyof D & string]: Variant<Tag, ArgsOf<D[Tag]>> }[keyof D & string]

export type Constructor<Tag extends string, Args extends unknown[], Made = Variant<Tag, Args>> = ((
  ...args: Args
) => Made) &
  Key<Tag> & { readonly parts: Parts }

export type Custom<D> = {
  readonly [Tag in keyof D & string]: Constructor<Tag, ArgsOf<D[Tag]>, VariantsOf<D>>
} & {
  /** `Type.match`, for the values of this type. */
  readonly match: <C extends Cases<VariantsOf<D>, Wanted>, Wanted = unknown>(
    value: VariantsOf<D>,
    cases: C & Exactly<VariantsOf<D>, C>,
  ) => Outcome<C, Wanted>
}

/** The values of a custom type, or of some constructors: `Of<typeof Msg>`, `Of<typeof A | typeof B>`. */
export type Of<T> = T extends (...args: never) => infer Made
  ? Made
  : T extends { readonly match: (value: infer Made, cases: never) => unknown }
    ? Made
    : never

/** One constructor: `custom('SetValue', Type.int)`. */
export function custom<Tag extends string, const P extends Parts>(
  tag: Tag,
  ...parameters: P
): Constructor<Tag, ArgsOf<P>>
/** A whole type: `custom({ Reset: [], SetValue: [Type.int] })`. */
export function custom<const D extends Definition & { match?: never; _?: never }>(
  definition: D,
): Custom<D>
export function custom(first: string | Definition, ...parts: Parts): unknown {
  if (typeof first === 'string') return checked(first, parts)
  const constructors = Object.entries(first).map(([tag, own]) => [tag, checked(tag, own)])
  return Object.freeze({ ...Object.fromEntries(constructors), match })
}

/** A custom type as a parameter of another. */
export function of<T extends { readonly match: unknown }>(type: T): Parameter<Of<T>> {
  const all = Object.values(type) as { tag?: string; parts?: Parts }[]
  const tags = all.flatMap(({ tag }) => tag ?? [])
  return where(tags.join(' or '), (value): value is Of<T> => {
    const { tag, args } = Object(value) as Partial<Variant>
    const parts = all.find((one) => one.tag === tag)?.parts
    return parts !== undefined && Array.isArray(args) && fit(parts, args)
  })
}

function fit(parts: Parts, args: unknown[]): boolean {
  const parameters = parts.filter((part) => typeof part !== 'string')
  return args.length === parameters.length && parameters.every((one, at) => one.accepts(args[at]))
}

function checked(tag: string, parts: Parts): unknown {
  const parameters = parts.filter((part) => typeof part !== 'string')
  const check = (args: unknown[]): void => {
    if (fit(parts, args)) return
    const wanted = parameters.map(({ name }) => name).join(', ')
    throw new TypeError(`${tag} takes (${wanted}), and was given (${args.map(shown).join(', ')}).`)
  }
  return Object.assign(constructorOf<object>(tag, parameters.length, check), { parts })
}

function shown(value: unknown): string {
  try {
    const isData = typeof value === 'string' || typeof value === 'object'
    return (isData ? JSON.stringify(value) : String(value)).slice(0, 80)
  } catch {
    return 'an object'
  }
}
