import { Http, pathTo, type Routed, routeKey, router } from 'wool/browser'
import { Result, Type } from 'wool/core'
import { assert, describe, run } from 'wool/test'

const Routes = Type.custom({ Home: ['/'], Page: ['/book', Type.string, 'page', Type.int] })
const numbers = Http.expectJson(Type.list(Type.int), (result) => result)

function at(path: string, query: Record<string, string> = {}): Routed {
  return { [routeKey]: { tag: path, args: [query] } }
}

function byPattern(model: Routed): string {
  return router(model, {
    '/': ({ q }) => `home ${q}`,
    '/book/new': () => 'new',
    '/book/:title': ({ title }) => title.toUpperCase(),
    _: () => 'other',
  })
}

function byType(path: string): unknown {
  return router(Routes, at(path), { Page: (title, page) => [title, page], _: () => 'other' })
}

await run(
  describe('router', [
    assert({
      given: 'patterns',
      should: 'take the first that fits the whole path',
      actual: [at('/', { q: 'x' }), at('/book/new'), at('/book/a%2Fb'), at('/book/a/b')].map(
        byPattern,
      ),
      expect: ['home x', 'new', 'A/B', 'other'],
    }),
    assert({
      given: 'a query with the name of a parameter',
      should: 'prefer the path',
      actual: byPattern(at('/book/100%', { title: 'x' })),
      expect: '100%',
    }),
    assert({
      given: 'a custom type',
      should: 'read each parameter as its type',
      actual: ['/book/7/page/2', '/book/a/page/x', '/book/a/page/2.5'].map(byType),
      expect: [['7', 2], 'other', 'other'],
    }),
    assert({
      given: 'what pathTo wrote',
      should: 'read it back',
      actual: byType(pathTo(Routes, Routes.Page('a/b?c#d é', -1))),
      expect: ['a/b?c#d é', -1],
    }),
    assert({
      given: 'a route with no case',
      should: 'not compile, and throw',
      // @ts-expect-error Page has no case.
      actual: () => router(Routes, at('/book/a/page/1'), { Home: () => 1 }),
      throws: 'There is no route for /book/a/page/1',
    }),
  ]),
  assert({
    given: 'replies of the right shape, of another, and of none',
    should: 'pass only the first',
    actual: ['[1]', '["a"]', '<html>'].map((text) => numbers(Result.ok(text))),
    expect: [
      Result.ok([1]),
      Result.err({ tag: 'BadBody', args: ['The reply is not a list, each item an integer.'] }),
      Result.err({ tag: 'BadBody', args: ['The reply is not JSON.'] }),
    ],
  }),
)
