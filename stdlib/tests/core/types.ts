import { Maybe, Result, Type } from 'wool/core'
import { assert, describe, type Suite } from 'wool/test'

const Shape = Type.custom({ Dot: [], Circle: [Type.float], Box: [Type.int, Type.int] })
const Name = Type.custom('Name', Type.string)
const OtherName = Type.custom('Name', Type.string)
const People = Type.custom('People', Type.list(Type.record({ age: Type.maybe(Type.int) })))

export const types: Suite = describe('Type', [
  assert({
    given: 'a case for each constructor',
    should: 'call the one that fits with its arguments',
    actual: Shape.match(Shape.Box(2, 3), { Dot: () => 0, Circle: (r) => r, Box: (w, h) => w * h }),
    expect: 6,
  }),
  assert({
    given: 'a case for the rest',
    should: 'fall back to it',
    actual: Shape.match(Shape.Dot(), { Circle: () => 'round', _: () => 'other' }),
    expect: 'other',
  }),
  assert({
    given: 'a missing case',
    should: 'not compile, and throw',
    // @ts-expect-error Box has no case.
    actual: () => Shape.match(Shape.Box(1, 1), { Dot: () => 0, Circle: () => 1 }),
    throws: 'There is no case for Box',
  }),
  assert({
    given: 'a misspelt case beside _',
    should: 'not compile',
    // @ts-expect-error There is no Boxx.
    actual: Shape.match(Shape.Box(1, 1), { Boxx: () => 0, _: () => 1 }),
    expect: 1,
  }),
  assert({
    given: 'constructors as callbacks',
    should: 'ignore the arguments that they have no use for',
    actual: [[1].map(Shape.Circle), [1].map(Shape.Dot), [1].map(Maybe.just)].flat(),
    expect: [Shape.Circle(1), Shape.Dot(), Maybe.just(1)],
  }),
  assert({
    given: 'a custom type as a parameter',
    should: 'accept its values alone',
    actual: [Shape.Dot(), Name('a'), { tag: 'Box', args: [1] }, null].map(Type.of(Shape).accepts),
    expect: [true, false, false, false],
  }),
  assert({
    given: 'two constructors of one name as keys',
    should: 'tell them apart',
    actual: Type.matchOn(OtherName('a'), { [Name]: () => 'first', [OtherName]: () => 'second' }),
    expect: 'second',
  }),
  assert({
    given: 'a Maybe',
    should: 'match on its constructors',
    actual: Type.matchOn(Maybe.just(2), { [Maybe.just]: (n) => n + 1, [Maybe.nothing]: () => 0 }),
    expect: 3,
  }),
  assert({
    given: 'a value that has been through JSON',
    should: 'still match by its tag',
    actual: Shape.match(JSON.parse(JSON.stringify(Shape.Circle(2))), {
      Circle: (r) => r,
      _: () => 0,
    }),
    expect: 2,
  }),
  assert({
    given: 'a fraction for an int',
    should: 'say what it takes and what it got',
    actual: () => Shape.Box(1, 1.5),
    throws: 'Box takes (an integer, an integer), and was given (1, 1.5).',
  }),
  assert({
    given: 'an argument of the wrong type',
    should: 'not compile, and throw',
    // @ts-expect-error It takes a string.
    actual: () => Name(1),
    throws: TypeError,
  }),
  assert({
    given: 'a wrong value deep in a parameter',
    should: 'throw',
    actual: () => People([{ age: Maybe.nothing() }, { age: Maybe.just(0.5) }]),
    throws: /^People takes/,
  }),
  assert({
    given: 'a result parameter',
    should: 'check each side by its own type',
    actual: [Result.ok(1), Result.ok('a'), Result.err('a')].map(
      Type.result(Type.string, Type.int).accepts,
    ),
    expect: [true, false, true],
  }),
  assert({
    given: 'a value',
    should: 'refuse to be changed',
    actual: () => Object.assign(Name('a').args, ['b']),
    throws: TypeError,
  }),
])
