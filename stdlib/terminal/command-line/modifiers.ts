/** What can be said of an argument or flag, in any order. */

export interface Reader<T> {
  /** What a wrong value is said not to be. */
  readonly name: string
  /** Undefined for a wrong one. */
  readonly read: (text: string) => T | undefined
}

export interface Modifier {
  readonly reader?: Reader<unknown>
  readonly fallback?: unknown
  readonly isRequired?: true
  readonly isMany?: true
  readonly alias?: string
  readonly help?: string
}

export interface Named<Name extends string = string, M extends Modifier = Modifier> {
  readonly name: Name
  readonly modifiers: readonly M[]
}

type Typed<T> = { readonly reader: Reader<T> }
type Defaulted<T> = Typed<T> & { readonly fallback: T }

/** A string, unless it is given a type. */
export function arg<Name extends string, M extends Modifier[]>(
  name: Name,
  ...modifiers: M
): Named<Name, M[number]> {
  return { name, modifiers }
}

/** A boolean, unless it is given a type. One that is `required` or `many` is a string. */
export const flag: typeof arg = arg

export function required(): { readonly isRequired: true } {
  return { isRequired: true }
}

/** A flag that may be repeated, or a last argument that takes all that are left. */
export function many(): { readonly isMany: true } {
  return { isMany: true }
}

/** One letter. */
export function alias(letter: string): { readonly alias: string } {
  return { alias: letter }
}

export function help(text: string): { readonly help: string } {
  return { help: text }
}

export function boolean(fallback = false): Defaulted<boolean> {
  const read = (text: string): boolean | undefined => [true, false].find((one) => `${one}` === text)
  return { reader: { name: 'true or false', read }, fallback }
}

export function string(): Typed<string>
export function string(fallback: string): Defaulted<string>
export function string(fallback?: string): Modifier {
  return { reader: { name: 'text', read: (text) => text }, fallback }
}

export function number(): Typed<number>
export function number(fallback: number): Defaulted<number>
export function number(fallback?: number): Modifier {
  const read = (text: string): number | undefined =>
    text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined
  return { reader: { name: 'a number', read }, fallback }
}

export function oneOf<const T extends string>(choices: readonly T[]): Typed<T>
export function oneOf<const T extends string>(
  choices: readonly T[],
  fallback: NoInfer<T>,
): Defaulted<T>
export function oneOf(choices: readonly string[], fallback?: string): Modifier {
  const read = (text: string): string | undefined => choices.find((one) => one === text)
  return { reader: { name: `one of ${choices.join(', ')}`, read }, fallback }
}
