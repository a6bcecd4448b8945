import {
  alias,
  application,
  arg,
  command,
  fail,
  flag,
  many,
  number,
  oneOf,
  required,
} from 'wool/terminal'
import { type Assertion, assert, describe, run } from 'wool/test'

interface Seen {
  first: string
  rest: readonly number[]
  dryRun: boolean
  level: number
  mode: 'fast' | 'safe' | undefined
  tag: readonly string[]
}

const DEFAULTS: Seen = { first: 'a', rest: [], dryRun: false, level: 1, mode: undefined, tag: [] }
let seen: Seen | undefined

// Each action compiles only if its values have the types of `Seen`.
const byList = command({
  args: [arg('first', required()), arg('rest', many(), number())],
  flags: [
    flag('dryRun', alias('n')),
    flag('level', alias('l'), number(1)),
    flag('mode', oneOf(['fast', 'safe'])),
    flag('tag', many()),
  ],
  action(cmd): Seen {
    seen = cmd
    return cmd
  },
})
const byObject = command({
  args: { first: required(), rest: [many(), number()] },
  flags: { dryRun: false, level: 1, mode: oneOf(['fast', 'safe']), tag: many() },
  action: (cmd): Seen => cmd,
})

function reads(line: string, values: Partial<Seen>): Assertion {
  const actual = async (): Promise<unknown> => {
    seen = undefined
    await application({ commands: { go: byList } })(['go', ...line.split(' ')])
    return seen
  }
  return assert({ given: line, should: 'read it', actual, expect: { ...DEFAULTS, ...values } })
}

await run(
  describe('a command line', [
    reads('a', {}),
    reads('a 1 -2.5 --level -3', { rest: [1, -2.5], level: -3 }),
    reads('-nl5 a', { dryRun: true, level: 5 }),
    reads('--dry-run a --mode=safe', { dryRun: true, mode: 'safe' }),
    reads('a --dryRun --no-dry-run', {}),
    reads('a --tag x --tag=--y', { tag: ['x', '--y'] }),
    reads('-- --help', { first: '--help' }),
  ]),
  describe('a call', [
    assert({
      given: 'arguments and then flags',
      should: 'give what the action returns',
      actual: byObject('--a', 2, { mode: 'fast', tag: ['x'] }),
      expect: { ...DEFAULTS, first: '--a', rest: [2], mode: 'fast', tag: ['x'] },
    }),
    assert({
      given: 'a value that is none of the choices',
      should: 'not compile, and throw',
      // @ts-expect-error It is fast or safe.
      actual: () => byObject('a', { mode: 'slow' }),
      throws: '--mode must be one of fast, safe, and is "slow".',
    }),
    assert({
      given: 'no argument',
      should: 'name it',
      actual: () => byList(),
      throws: '<first> is missing.',
    }),
    assert({
      given: 'a program that fails',
      should: 'throw, and leave the caller running',
      actual: () => command({ action: () => fail('No wool.') })(),
      throws: 'No wool.',
    }),
  ]),
  assert({
    given: 'one alias for two flags',
    should: 'refuse the program',
    actual: () => command({ flags: { all: alias('a'), any: alias('a') }, action() {} }),
    throws: 'Two arguments or flags go by a.',
  }),
)
