/** Values by key, in the order of the keys. A change takes O(log n), and shares the rest. */
import type { Dict, List, Maybe, Tuple } from './index.ts'
import * as list from './list.ts'
import { just, nothing } from './maybe.ts'
import type { Comparable } from './order.ts'
import * as Treap from './treap.ts'
import { pair } from './tuple.ts'

export type Key = Comparable

class Entries<K extends Key, V> {
  constructor(readonly tree: Treap.Tree<K, V>) {
    Object.freeze(this)
  }

  [Symbol.iterator](): Iterator<Tuple<K, V>> {
    return toList(this).values()
  }

  /** What `fromList` takes. */
  toJSON(): List<Tuple<K, V>> {
    return toList(this)
  }

  [Symbol.for('nodejs.util.inspect.custom')](): Map<K, V> {
    return new Map(this)
  }
}

// The sandbox freezes what a package exports, and this is reached only through a value.
Object.freeze(Object.freeze(Entries).prototype)

export type { Entries }

export function empty<K extends Key = never, V = never>(): Dict<K, V> {
  return new Entries(undefined)
}

// With `K extends Key`, these two would make a Dict that takes no keys but the literals given.
export function singleton<K, V>(key: K & Key, value: V): Dict<K & Key, V> {
  return insert(key, value, empty())
}

/** Of two entries with one key, the later stays. */
export function fromList<K, V>(entries: Iterable<Tuple<K & Key, V>>): Dict<K & Key, V> {
  return list.foldl(([key, value], all) => insert(key, value, all), empty<K & Key, V>(), [
    ...entries,
  ])
}

export function insert<K extends Key, V>(key: K, value: V, dict: Dict<K, V>): Dict<K, V> {
  if (Number.isNaN(key) || (typeof key !== 'string' && typeof key !== 'number'))
    throw new TypeError(`A key is a string or a number, and ${String(key)} is neither.`)
  return new Entries(Treap.insert(dict.tree, key, value))
}

export function remove<K extends Key, V>(key: K, dict: Dict<K, V>): Dict<K, V> {
  return member(key, dict) ? new Entries(Treap.remove(dict.tree, key)) : dict
}

/** `change` is given what is there, and says what is to be. */
export function update<K extends Key, V>(
  key: K,
  change: (value: Maybe<V>) => Maybe<V>,
  dict: Dict<K, V>,
): Dict<K, V> {
  const next = change(get(key, dict))
  return next.tag === 'Just' ? insert(key, next.args[0], dict) : remove(key, dict)
}

export function get<K extends Key, V>(key: K, dict: Dict<K, V>): Maybe<V> {
  const node = Treap.find(dict.tree, key)
  // NaN is neither above nor below a number, so the search can stop at the wrong one.
  return node?.key === key ? just(node.value) : nothing()
}

export function member<K extends Key>(key: K, dict: Dict<K, unknown>): boolean {
  return get(key, dict).tag === 'Just'
}

export function size(dict: Dict<Key, unknown>): number {
  return dict.tree?.size ?? 0
}

export function isEmpty(dict: Dict<Key, unknown>): boolean {
  return size(dict) === 0
}

export function toList<K extends Key, V>(dict: Dict<K, V>): List<Tuple<K, V>> {
  return list.map(({ key, value }) => pair(key, value), Treap.inOrder(dict.tree))
}

export function keys<K extends Key>(dict: Dict<K, unknown>): List<K> {
  return list.map(({ key }) => key, Treap.inOrder(dict.tree))
}

export function values<V>(dict: Dict<Key, V>): List<V> {
  return list.map(({ value }) => value, Treap.inOrder(dict.tree))
}

export function map<K extends Key, A, B>(
  change: (key: K, value: A) => B,
  dict: Dict<K, A>,
): Dict<K, B> {
  return fromList(toList(dict).map(([key, value]) => pair(key, change(key, value))))
}

export function filter<K extends Key, V>(
  isKept: (key: K, value: V) => boolean,
  dict: Dict<K, V>,
): Dict<K, V> {
  return fromList(toList(dict).filter(([key, value]) => isKept(key, value)))
}

export function foldl<K extends Key, V, Sum>(
  add: (key: K, value: V, sum: Sum) => Sum,
  start: Sum,
  dict: Dict<K, V>,
): Sum {
  return list.foldl(([key, value], sum) => add(key, value, sum), start, toList(dict))
}

export function foldr<K extends Key, V, Sum>(
  add: (key: K, value: V, sum: Sum) => Sum,
  start: Sum,
  dict: Dict<K, V>,
): Sum {
  return list.foldr(([key, value], sum) => add(key, value, sum), start, toList(dict))
}

/** Where both have a key, the value is the first's. */
export function union<K extends Key, V>(first: Dict<K, V>, second: Dict<K, V>): Dict<K, V> {
  return foldl(insert, second, first)
}

export function intersect<K extends Key, V>(
  first: Dict<K, V>,
  second: Dict<K, unknown>,
): Dict<K, V> {
  return filter((key) => member(key, second), first)
}

export function diff<K extends Key, V>(first: Dict<K, V>, second: Dict<K, unknown>): Dict<K, V> {
  return filter((key) => !member(key, second), first)
}
