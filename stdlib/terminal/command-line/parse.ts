import { parseArgs } from 'node:util'
import { WrongUsage } from '../failure.ts'
import { type Given, isSwitch, type Option, type Options, valuesOf } from './options.ts'

const NEGATIVE = /^-\.?\d/

interface Spelling {
  flag: Option
  /** What it means with no value. Only a switch has one. */
  bare?: string
}

export function parse(options: Options, argv: readonly string[]): object | 'help' | 'version' {
  const spellings = spellingsOf(options.flags)
  const types = [...spellings].map(([name, { bare }]) => [
    name,
    { type: bare ? 'boolean' : 'string' },
  ])
  const { tokens } = parseArgs({
    // parseArgs would read -5 as a flag, so it gets a stand-in, and each word is taken from `argv`.
    args: argv.map((word) => (NEGATIVE.test(word) ? '0' : word)),
    options: Object.fromEntries(types),
    strict: false,
    tokens: true,
  })
  const flags = tokens.filter((token) => token.kind === 'option')
  const unknown = flags.filter(({ name }) => !spellings.has(name)).map(({ rawName }) => rawName)
  if (unknown.includes('--help') || unknown.includes('-h')) return 'help'
  if (unknown.includes('--version')) return 'version'
  if (unknown[0]) throw new WrongUsage(`There is no flag ${unknown[0]}.`)

  const given: Given = new Map()
  for (const { name, value, inlineValue, index } of flags) {
    const { flag, bare } = spellings.get(name) as Spelling
    if (bare === 'false' && inlineValue) throw new WrongUsage(`--${name} takes no value.`)
    // What looks like the next flag is far more often that than a value.
    const next = /^-./.test(value ?? '') ? undefined : argv[index + 1]
    const text = inlineValue ? value : (bare ?? next)
    if (text === undefined)
      throw new WrongUsage(`${flag.label} needs a value: ${flag.reader.name}.`)
    given.set(flag, [...(given.get(flag) ?? []), text])
  }
  const words = tokens.filter(({ kind }) => kind === 'positional').map(({ index }) => argv[index])
  return valuesOf(options, words as string[], given)
}

/** `outDir` is also `out-dir`, and a switch has a `no-`. */
function spellingsOf(flags: readonly Option[]): Map<string, Spelling> {
  const spellings = new Map<string, Spelling>()
  const namesOf = ({ name }: Option): string[] => [
    name,
    name.replace(/(?<=[a-z\d])[A-Z]/g, (letter) => `-${letter.toLowerCase()}`),
  ]
  for (const flag of flags.filter(isSwitch))
    for (const name of namesOf(flag)) spellings.set(`no-${name}`, { flag, bare: 'false' })
  for (const flag of flags) {
    for (const name of [...namesOf(flag), flag.alias ?? flag.name])
      spellings.set(name, { flag, bare: isSwitch(flag) ? 'true' : undefined })
  }
  return spellings
}
