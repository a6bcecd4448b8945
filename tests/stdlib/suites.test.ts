import { expect, test } from 'vitest'
import { parse } from 'yaml'
import { Machine } from '../support/machine.ts'
import { appOf, madeCopyOf } from '../support/programs.ts'

test('wool make compiles the standard library, and its own suites pass under wool/test', async () => {
  const { code, stdout } = await (await madeCopyOf('stdlib')).run('task test')
  expect(stdout).not.toMatch(/^not ok/m)
  expect(stdout.match(/^# [1-9]\d* passed, 0 failed$/gm)).toHaveLength(4)
  expect(code).toBe(0)
})

test('a fresh install lists the standard library', async () => {
  const names = (await new Machine().json('list', '--global')).map(({ name }) => name)
  const parts = ['browser', 'core', 'fs', 'http', 'terminal', 'test', 'ui']
  expect(names.sort()).toEqual(parts.map((part) => `wool/${part}`))
})

test('wool/test says in TAP how and where each assertion failed, and exits with 1', async () => {
  const project = appOf(`import { assert, describe, run } from 'wool/test'
const it = (given: string, actual: unknown, rest: object) => assert({ given, should: 'hold', actual, ...rest } as never)
const long = (middle: number) => [1, 2, 3, 4, 5, middle, 7, 8, 9, 10, 11]
run(describe('all', [
  it('a promise', Promise.resolve({ a: [1] }), { expect: { a: [1] } }),
  it('a rejection', Promise.reject(new RangeError('far')), { throws: RangeError }),
  it('# TODO two values', 1, { expect: '1' }),
  it('two lists', long(0), { expect: long(6) }),
  it('no throw', () => 1, { throws: 'x' }),
  it('a throw', () => JSON.parse('{'), { expect: 1 }),
  it('no end', new Promise(() => {}), { expect: 1, timeoutMs: 1 }),
  describe('empty', []),
]))
`)
  await project.says('make')
  const { code, stdout } = await project.run('run acme/app')
  expect(stdout.match(/^\S.*/gm)).toEqual([
    'TAP version 14',
    '1..8',
    'ok 1 - all › given a promise, should hold',
    'ok 2 - all › given a rejection, should hold',
    'not ok 3 - all › given \\# TODO two values, should hold',
    'not ok 4 - all › given two lists, should hold',
    'not ok 5 - all › given no throw, should hold',
    'not ok 6 - all › given a throw, should hold',
    'not ok 7 - all › given no end, should hold',
    'not ok 8 - all › empty › has assertions',
    '# 2 passed, 6 failed',
  ])
  const blocks = [...stdout.matchAll(/^ {2}---\n(.*?)^ {2}\.\.\.$/gms)].map(([, text]) =>
    parse(text),
  )
  expect(blocks).toMatchObject([
    { expected: "'1'\n", actual: 1, at: expect.stringContaining(`${project.folder}/index.ts:2:`) },
    { diff: '  …\n    3,\n    4,\n    5,\n-   6,\n+   0,\n    7,\n    8,\n    9,\n  …\n' },
    { message: 'It did not throw.' },
    { error: expect.stringMatching(/^SyntaxError/) },
    { message: 'It had not ended after 1 ms.' },
    { message: 'It has none.' },
  ])
  expect(code).toBe(1)
})

test('a package can export what the standard library makes without naming its type', async () => {
  const project = appOf(`import { made } from './made.ts'\nexport const again = { ...made }\n`, {
    'made.ts': `import { Http, router, sandbox, type Routed } from 'wool/browser'
import { Dict, List, Maybe, Result, Tuple, Type } from 'wool/core'
import { alias, application, command, exit, flag, ui } from 'wool/terminal'
import { assert, describe } from 'wool/test'
import { el, Events, fill, layout, rgb, text, Time, Window } from 'wool/ui'
const Msg = Type.custom({ Got: [Type.result(Http.failure, Type.maybe(Type.int))], Tick: [] })
const tool = command({ flags: [flag('all', alias('a'))], args: { n: 1 }, action: ({ n }) => n })
export const made = {
  Msg, tool, one: Type.custom('One', Type.int), value: Msg.Tick(), just: Maybe.just, app: application({ commands: { tool } }),
  values: [Maybe.just(1), Result.ok(1), List.range(1, 2), Dict.singleton('a', 1), Tuple.pair(1, 2)] as const,
  ui: [el([Events.onClick(1)], text\`a\`), Events.onClick(1), fill, rgb(0, 0, 0), Time.every(1, Msg.Tick), Window.onResize((size) => size), exit()] as const,
  get: Http.get({ url: '/', expect: Http.expectText((reply) => reply) }),
  route: (model: Routed) => router(model, { '/': () => model }),
  page: sandbox({ init: () => 0, update: (by: number, n) => n + by, view: (n) => layout([], text(n)) }),
  screen: ui({ init: () => [0, Time.after(1, 1)], update: (by: number, n) => (n > 2 ? [n, exit()] : n + by), view: (n) => layout([], text(n)) }),
  suite: describe('a', [assert({ given: '', should: '', actual: 1, expect: 1 })]),
}
`,
  })
  expect(await project.says('make')).toMatch(/Compiled/)
})
