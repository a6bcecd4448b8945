/** Arguments and flags in one shape, however they were declared, and the values that they are given. */
import { WrongUsage } from '../failure.ts'
import type { Declared, Entry } from './inference.ts'
import { boolean, type Modifier, type Named, number, type Reader, string } from './modifiers.ts'

export interface Option extends Modifier {
  readonly name: string
  /** As a message shows it: `<entry>` or `--outDir`. */
  readonly label: string
  readonly reader: Reader<unknown>
}

export interface Options {
  readonly args: readonly Option[]
  readonly flags: readonly Option[]
}

export type Given = Map<Option, string[]>

export function optionsOf(declaredArgs: Declared = [], declaredFlags: Declared = []): Options {
  const args = listOf(declaredArgs).map(
    ({ name, modifiers }): Option =>
      Object.assign({ name, label: `<${name}>` }, string(), ...modifiers),
  )
  const flags = listOf(declaredFlags).map(({ name, modifiers }): Option => {
    const takesText = modifiers.some((one) => one.isRequired || one.isMany || one.reader)
    return Object.assign(
      { name, label: `--${name}` },
      takesText ? string() : boolean(),
      ...modifiers,
    )
  })
  const names = [...args, ...flags].flatMap(({ name, alias }) => [name, ...(alias ? [alias] : [])])
  const twice = names.find((name, at) => names.indexOf(name) < at)
  if (twice) throw new TypeError(`Two arguments or flags go by ${twice}. Rename one.`)
  const long = flags.find(({ alias }) => alias !== undefined && alias.length !== 1)
  if (long) throw new TypeError(`The alias of ${long.label} must be one letter, with no dash.`)
  if (args.slice(0, -1).some(({ isMany }) => isMany))
    throw new TypeError('Only the last argument can be many().')
  return { args, flags }
}

export function isSwitch({ fallback }: Option): boolean {
  return typeof fallback === 'boolean'
}

export function valuesOf({ args, flags }: Options, words: string[], forFlags: Given): object {
  const extra = args.at(-1)?.isMany ? undefined : words[args.length]
  if (extra !== undefined)
    throw new WrongUsage(`${JSON.stringify(extra)} is one argument too many.`)
  return Object.fromEntries([
    ...args.map((one, at) => entryOf(one, words.slice(at, one.isMany ? undefined : at + 1))),
    ...flags.map((one) => entryOf(one, forFlags.get(one) ?? [])),
  ])
}

function entryOf(option: Option, texts: string[]): [string, unknown] {
  const { name, label, reader, fallback, isRequired, isMany } = option
  if (texts.length === 0 && isRequired) throw new WrongUsage(`${label} is missing.`)
  const values = texts.map((text) => {
    const value = reader.read(text)
    if (value !== undefined) return value
    throw new WrongUsage(`${label} must be ${reader.name}, and is ${JSON.stringify(text)}.`)
  })
  if (values.length === 0 && fallback !== undefined) values.push(fallback)
  return [name, isMany ? values : values.at(-1)]
}

function listOf(declared: Declared): readonly Named[] {
  if (Array.isArray(declared)) return declared
  return Object.entries(declared).map(([name, entry]) => ({ name, modifiers: modifiersOf(entry) }))
}

function modifiersOf(entry: Entry): readonly Modifier[] {
  if (typeof entry === 'boolean') return [boolean(entry)]
  if (typeof entry === 'string') return [string(entry)]
  return typeof entry === 'number' ? [number(entry)] : [entry].flat()
}
