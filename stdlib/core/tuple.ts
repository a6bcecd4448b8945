import type { Tuple } from './index.ts'

export function pair<A, B>(a: A, b: B): Tuple<A, B> {
  return Object.freeze([a, b] as const)
}

export function first<A>(tuple: Tuple<A, unknown>): A {
  return tuple[0]
}

export function second<B>(tuple: Tuple<unknown, B>): B {
  return tuple[1]
}

export function mapFirst<A, B, X>(change: (a: A) => X, [a, b]: Tuple<A, B>): Tuple<X, B> {
  return pair(change(a), b)
}

export function mapSecond<A, B, Y>(change: (b: B) => Y, [a, b]: Tuple<A, B>): Tuple<A, Y> {
  return pair(a, change(b))
}

export function mapBoth<A, B, X, Y>(
  changeFirst: (a: A) => X,
  changeSecond: (b: B) => Y,
  [a, b]: Tuple<A, B>,
): Tuple<X, Y> {
  return pair(changeFirst(a), changeSecond(b))
}
