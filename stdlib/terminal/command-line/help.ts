import type { About, Program } from '../program.ts'
import { isSwitch, type Option, type Options } from './options.ts'

type Row = [term: string, text: string]

export function versionOf({ version }: About): string {
  return version ?? 'This program was started with no version.'
}

export function commandHelp(about: About, { args, flags }: Options): string {
  const usage = args.map(({ name, isRequired, isMany }) => {
    const word = isMany ? `${name}...` : name
    return isRequired ? `<${word}>` : `[${word}]`
  })
  const flagRows = flags.map((flag): Row => {
    const long = flag.fallback === true ? `--[no-]${flag.name}` : flag.label
    const term = `${flag.alias ? `-${flag.alias}, ` : '    '}${long}${isSwitch(flag) ? '' : ' <value>'}`
    return [term, textOf(flag, [flag.isRequired && 'required', flag.isMany && 'may be repeated'])]
  })
  return page(about, [...usage, '[flags]'], {
    Arguments: args.map((arg) => [arg.name, textOf(arg, [])]),
    Flags: [...flagRows, ...freeRows(flags)],
  })
}

export function applicationHelp(about: About, commands: Readonly<Record<string, Program>>): string {
  return page(about, ['<command>'], {
    Commands: Object.entries(commands).map(([name, one]) => [name, one.description ?? '']),
    Flags: freeRows([]),
  })
}

/** A program may take any of these for its own. */
function freeRows(flags: readonly Option[]): Row[] {
  const isFree = (word: string): boolean =>
    !flags.some(({ name, alias }) => name === word || alias === word)
  const rows: Row[] = []
  if (isFree('help')) rows.push([`${isFree('h') ? '-h, ' : '    '}--help`, 'Show this'])
  if (isFree('version')) rows.push(['    --version', 'Show the version'])
  return rows
}

function textOf(option: Option, more: (string | undefined)[]): string {
  const { help, reader, fallback } = option
  const notes = [
    !isSwitch(option) && reader.name !== 'text' && reader.name,
    ...more,
    fallback !== undefined && fallback !== false && `default: ${JSON.stringify(fallback)}`,
  ].filter(Boolean)
  return [help, notes.length > 0 && `(${notes.join('; ')})`].filter(Boolean).join(' ')
}

function page({ name, description }: About, usage: string[], lists: Record<string, Row[]>): string {
  const width = Math.max(
    ...Object.values(lists).flatMap((rows) => rows.map(([term]) => term.length)),
  )
  const lineOf = ([term, text]: Row): string => `  ${term.padEnd(width)}  ${text}`.trimEnd()
  const sections = Object.entries(lists)
    .filter(([, rows]) => rows.length > 0)
    .map(([title, rows]) => [`${title}:`, ...rows.map(lineOf)].join('\n'))
  return [`Usage: ${name} ${usage.join(' ')}`, description, ...sections]
    .filter(Boolean)
    .join('\n\n')
}
