import { describe, expect, test } from 'vitest'
import { CASES } from './cases.ts'
import { changesOf, releasesOf, verdictOn } from './packages.ts'

const modulesOf = (text) => releasesOf(text.replace(/\bfn /g, 'export declare function '))

describe.each(Object.entries(CASES))('%s', (_, table) => {
  const rows = table
    .trim()
    .split('\n')
    .map((row) => /(\w+) (\w+) +\| (.*)/.exec(row).slice(1))

  test.each(rows)('%s, and %s to undo: %s', (forth, back, text) => {
    const [before, after] = modulesOf(text)
    expect([verdictOn(before, after), verdictOn(after, before)]).toEqual([forth, back])
  })
})

test('a change names the export, shows both declarations and says where they part', () => {
  const text = `
    fn thing(foo: «number¦string»): number
    «fn old(): void¦fn fresh(): void»
    export interface Options { depth?: number «¦; signal: string» }
    fn walk(options: Options): void
    interface Hidden { size: number «¦| null» }
    fn stat(): Promise<Hidden>`
  expect(changesOf(...modulesOf(text))).toEqual([
    {
      kind: 'changed',
      bump: 'major',
      name: 'thing()',
      before: ['thing(foo: number): number'],
      after: ['thing(foo: string): number'],
      reason: 'parameter foo: number became string',
    },
    { kind: 'removed', bump: 'major', name: 'old()' },
    {
      kind: 'changed',
      bump: 'major',
      name: 'stat()',
      reason: 'result › Promise<…> › size: it may now be null',
    },
    {
      kind: 'changed',
      bump: 'major',
      name: 'Options.signal',
      after: ['Options.signal: string'],
      reason: 'it is new, and users must provide it',
    },
    { kind: 'added', bump: 'minor', name: 'fresh()' },
  ])
})

test('a change inside a circle of types reaches every export that leads into it', () => {
  const text = `
    interface A { b: B; x: «1¦2» }
    interface B { a: A }
    fn first(): A
    fn second(): B`
  expect(changesOf(...modulesOf(text)).map(({ name }) => name)).toEqual(['first()', 'second()'])
})
