import fc from 'fast-check'
import { expect, test } from 'vitest'
import { changesOf, verdictOn } from './packages.ts'

// A type is a function of a style: the prefix of every parameter's name, and the order of members.
const PLAIN = { prefix: 'a', order: (all) => all }
const OTHER = { prefix: 'z', order: (all) => all.toReversed() }
const NAMES = ['A', 'C']
const LEAVES = ['string', 'number', '"x"', '1', 'null', 'unknown', 'Date', 'T', 'keyof T', 'E']

const listOf = (item, maxLength) => fc.array(item, { minLength: 1, maxLength })
const { type, members, signature } = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(...LEAVES, ...NAMES.map((name) => `${name}<T>`)).map((text) => () => text),
    fc.tuple(fc.constantFrom('Array', 'Promise', 'Partial', 'Set'), tie('type')).map(
      ([generic, inner]) =>
        (style) =>
          `${generic}<${inner(style)}>`,
    ),
    listOf(tie('type'), 3).map((all) => (style) => {
      const alternatives = all.map((one) => `(${one(style)})`)
      return style.order(alternatives).join(' | ')
    }),
    tie('members'),
    tie('signature').map((call) => (style) => `{ ${call(style)} }`),
  ),
  signature: fc.tuple(listOf(tie('type'), 2), tie('type')).map(([types, result]) => (style) => {
    const parameters = types.map((one, i) => `${style.prefix}${i}: ${one(style)}`)
    return `(${parameters}): ${result(style)}`
  }),
  members: listOf(fc.tuple(fc.constantFrom('', '?'), tie('type')), 3).map((all) => (style) => {
    const lines = all.map(([mark, one], i) => `m${i}${mark}: ${one(style)}`)
    return `{ ${style.order(lines).join('; ')} }`
  }),
}))

const modules = fc.tuple(members, type, members, signature).map(([a, b, c, call]) => (style) => {
  const statements = [
    `export interface A<T> ${a(style)}`,
    `export type B<T> = ${b(style)}`,
    `export declare class C<T> ${c(style)}`,
    `export declare enum E { ${style.order(['X = 0', 'Y = 1'])} }`,
    `export declare function f<T>${call(style)}`,
  ]
  return style.order(statements).join('\n')
})

test('a package is no change from itself', () => {
  fc.assert(
    fc.property(modules, (text) => {
      expect(changesOf(text(PLAIN), text(PLAIN))).toEqual([])
    }),
    { numRuns: 15 },
  )
})

test('renaming parameters and reordering members changes nothing', () => {
  fc.assert(
    fc.property(modules, (text) => {
      expect(changesOf(text(PLAIN), text(OTHER)), text(PLAIN)).toEqual([])
    }),
    { numRuns: 25 },
  )
})

test('one more export is minor, and one fewer is major', () => {
  fc.assert(
    fc.property(modules, (text) => {
      const [less, more] = [text(PLAIN), `${text(OTHER)}\nexport declare const extra: 1`]
      expect([verdictOn(less, more), verdictOn(more, less)]).toEqual(['minor', 'major'])
    }),
    { numRuns: 5 },
  )
})
