import { compose, Dict, List, Maybe, pipe, Result, String as Text, Tuple } from 'wool/core'
import { type Assertion, assert, describe, type Suite } from 'wool/test'

const { just, nothing } = Maybe
const { ok, err } = Result
const sum = (a: number, b: number): number => a + b
const isEven = (n: number): boolean => n % 2 === 0
const half = (n: number): Result<string, number> => (isEven(n) ? ok(n / 2) : err('odd'))
const ages = Dict.fromList([
  ['b', 2],
  ['a', 1],
])

function gives(given: string, actual: unknown, expect: unknown): Assertion {
  return assert({ given, should: `give ${JSON.stringify(expect)}`, actual, expect })
}

export const values: Suite = describe('values', [
  describe('Maybe', [
    gives('map2 of two', Maybe.map2(sum, just(1), just(2)), just(3)),
    gives('map2 of one', Maybe.map2(sum, just(1), nothing()), nothing()),
    gives('fromNullable of 0 and null', [0, null].map(Maybe.fromNullable), [just(0), nothing()]),
    gives('withDefault of nothing', Maybe.withDefault(7, nothing()), 7),
  ]),
  describe('Result', [
    gives('a chain that holds', Result.andThen(half, half(4)), ok(1)),
    gives('a chain that breaks', Result.andThen(half, half(2)), err('odd')),
    gives('mapError', Result.mapError(Text.toUpper, half(1)), err('ODD')),
    gives(
      'attempt at what throws',
      Result.toMaybe(Result.attempt(() => JSON.parse('{'))),
      nothing(),
    ),
  ]),
  describe('List', [
    gives('range', List.range(2, 4), [2, 3, 4]),
    gives('a range that runs backwards', List.range(4, 2), []),
    gives('foldl with cons', List.foldl(List.cons<number>, [], [1, 2, 3]), [3, 2, 1]),
    gives('foldr with cons', List.foldr(List.cons<number>, [], [1, 2, 3]), [1, 2, 3]),
    gives('sort of numbers', List.sort([10, 9, 1]), [1, 9, 10]),
    gives('map2 of unequal lists', List.map2(sum, [1, 2, 3], [10, 20]), [11, 22]),
    gives('filterMap', List.filterMap(Text.toInt, ['1', 'x', '-3']), [1, -3]),
    gives('partition', List.partition(isEven, [1, 2, 3]), [[2], [1, 3]]),
    gives('intersperse', List.intersperse(0, [1, 2]), [1, 0, 2]),
    gives('take and drop of less than none', [List.take(-1, [1]), List.drop(-1, [1])], [[], [1]]),
    gives('head and maximum of none', [List.head([]), List.maximum([])], [nothing(), nothing()]),
  ]),
  describe('Dict', [
    gives('keys', Dict.keys(ages), ['a', 'b']),
    gives('update to nothing', Dict.keys(Dict.update('a', nothing, ages)), ['b']),
    gives('union', Dict.values(Dict.union(Dict.singleton('a', 9), ages)), [9, 2]),
    gives('a key that every object has', Dict.get('constructor', ages), nothing()),
    assert({
      given: 'the prototype that all share',
      should: 'refuse to be changed',
      actual: () => Object.assign(Object.getPrototypeOf(ages), { toJSON: () => 1 }),
      throws: TypeError,
    }),
  ]),
  describe('String', [
    gives(
      'repeat, either way round',
      [Text.repeat(2, 'ab'), Text.repeat('ab', 2)],
      ['abab', 'abab'],
    ),
    gives('reverse with an emoji', Text.reverse('a🐑b'), 'b🐑a'),
    gives('replace by a dollar', Text.replace('a', '$&', 'a.a'), '$&.$&'),
    gives('lines with CRLF', Text.lines('a\r\nb'), ['a', 'b']),
    gives('words', Text.words(' a \t b '), ['a', 'b']),
    gives('toInt of near misses', List.filterMap(Text.toInt, ['', '1.5', '0x1', '1a']), []),
  ]),
  gives('Tuple.mapBoth', Tuple.mapBoth(Text.length, isEven, Tuple.pair('ab', 1)), [2, false]),
  gives('compose', compose(Text.length, Text.fromInt, sum)(95, 5), 3),
  gives('pipe', pipe(' a ', Text.trim, Text.toUpper), 'A'),
])
