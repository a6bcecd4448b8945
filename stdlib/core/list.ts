/** A list is an array, so literals, spreads and loops all work. What comes from here is frozen. */
import type { List, Maybe, Tuple } from './index.ts'
import { just, nothing } from './maybe.ts'
import { type Comparable, compare } from './order.ts'
import { pair } from './tuple.ts'

const frozen = <T>(items: T[]): List<T> => Object.freeze(items)

export function singleton<T>(item: T): List<T> {
  return frozen([item])
}

export function repeat<T>(count: number, item: T): List<T> {
  return frozen(Array.from({ length: count }, () => item))
}

/** Both ends are in it. */
export function range(low: number, high: number): List<number> {
  return frozen(Array.from({ length: high - low + 1 }, (_, index) => low + index))
}

export function cons<T>(item: T, list: List<T>): List<T> {
  return frozen([item, ...list])
}

export function map<A, B>(change: (item: A) => B, list: List<A>): List<B> {
  return frozen(list.map((item) => change(item)))
}

export function indexedMap<A, B>(change: (index: number, item: A) => B, list: List<A>): List<B> {
  return frozen(list.map((item, index) => change(index, item)))
}

/** As long as the shorter. */
export function map2<A, B, C>(join: (a: A, b: B) => C, a: List<A>, b: List<B>): List<C> {
  return indexedMap((index, item) => join(item, b[index] as B), take(b.length, a))
}

export function foldl<T, Sum>(add: (item: T, sum: Sum) => Sum, start: Sum, list: List<T>): Sum {
  return list.reduce((sum, item) => add(item, sum), start)
}

export function foldr<T, Sum>(add: (item: T, sum: Sum) => Sum, start: Sum, list: List<T>): Sum {
  return list.reduceRight((sum, item) => add(item, sum), start)
}

export function filter<T>(isKept: (item: T) => boolean, list: List<T>): List<T> {
  return frozen(list.filter((item) => isKept(item)))
}

export function filterMap<A, B>(change: (item: A) => Maybe<B>, list: List<A>): List<B> {
  return concatMap((item): List<B> => change(item).args, list)
}

export function length(list: List<unknown>): number {
  return list.length
}

export function isEmpty(list: List<unknown>): boolean {
  return list.length === 0
}

export function reverse<T>(list: List<T>): List<T> {
  return frozen(list.toReversed())
}

/** By identity, as `includes` is. */
export function member<T>(item: T, list: List<T>): boolean {
  return list.includes(item)
}

export function all<T>(holds: (item: T) => boolean, list: List<T>): boolean {
  return list.every((item) => holds(item))
}

export function any<T>(holds: (item: T) => boolean, list: List<T>): boolean {
  return list.some((item) => holds(item))
}

export function find<T>(isWanted: (item: T) => boolean, list: List<T>): Maybe<T> {
  const index = list.findIndex((item) => isWanted(item))
  return index < 0 ? nothing() : just(list[index] as T)
}

export function maximum<T extends Comparable>(list: List<T>): Maybe<T> {
  return isEmpty(list) ? nothing() : just(list.reduce((a, b) => (compare(a, b) < 0 ? b : a)))
}

export function minimum<T extends Comparable>(list: List<T>): Maybe<T> {
  return isEmpty(list) ? nothing() : just(list.reduce((a, b) => (compare(a, b) > 0 ? b : a)))
}

export function sum(list: List<number>): number {
  return list.reduce((a, b) => a + b, 0)
}

export function product(list: List<number>): number {
  return list.reduce((a, b) => a * b, 1)
}

export function append<T>(front: List<T>, back: List<T>): List<T> {
  return frozen([...front, ...back])
}

export function concat<T>(lists: List<List<T>>): List<T> {
  return concatMap((list) => list, lists)
}

export function concatMap<A, B>(expand: (item: A) => List<B>, list: List<A>): List<B> {
  return frozen(list.flatMap((item) => expand(item)))
}

export function intersperse<T>(between: T, list: List<T>): List<T> {
  return drop(
    1,
    concatMap((item) => [between, item], list),
  )
}

export function sort<T extends Comparable>(list: List<T>): List<T> {
  return sortWith(compare, list)
}

export function sortBy<T>(keyOf: (item: T) => Comparable, list: List<T>): List<T> {
  return sortWith((a, b) => compare(keyOf(a), keyOf(b)), list)
}

/** Stable. `order` is negative if `a` comes first. */
export function sortWith<T>(order: (a: T, b: T) => number, list: List<T>): List<T> {
  return frozen(list.toSorted(order))
}

export function head<T>(list: List<T>): Maybe<T> {
  return find(() => true, list)
}

export function tail<T>(list: List<T>): Maybe<List<T>> {
  return isEmpty(list) ? nothing() : just(drop(1, list))
}

export function take<T>(count: number, list: List<T>): List<T> {
  return frozen(list.slice(0, Math.max(count, 0)))
}

export function drop<T>(count: number, list: List<T>): List<T> {
  return frozen(list.slice(Math.max(count, 0)))
}

export function partition<T>(holds: (item: T) => boolean, list: List<T>): Tuple<List<T>, List<T>> {
  const [yes, no]: [T[], T[]] = [[], []]
  for (const item of list) (holds(item) ? yes : no).push(item)
  return pair(frozen(yes), frozen(no))
}

export function unzip<A, B>(pairs: List<Tuple<A, B>>): Tuple<List<A>, List<B>> {
  return pair(
    map(([a]) => a, pairs),
    map(([, b]) => b, pairs),
  )
}
