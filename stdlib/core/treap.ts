/**
 * A persistent search tree, kept in heap order by a hash of each key. Its shape follows from its keys
 * alone, so two with the same entries are deeply equal however they were built.
 */
import { type Comparable, compare } from './order.ts'

export interface Node<K extends Comparable, V> {
  readonly key: K
  readonly value: V
  readonly rank: number
  readonly size: number
  readonly left: Tree<K, V>
  readonly right: Tree<K, V>
}

export type Tree<K extends Comparable, V> = Node<K, V> | undefined

/** So that nobody can prepare keys that would make a tall tree. */
const SEED = Math.random() * 2 ** 32

/** FNV-1a with a shift, which spreads keys that differ only in their last character. */
function rankOf(key: Comparable): number {
  const text = `${key}${typeof key}`
  let hash = SEED
  for (let at = 0; at < text.length; at++) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193)
    hash ^= hash >>> 15
  }
  return hash
}

function nodeOf<K extends Comparable, V>(
  { key, value, rank }: Pick<Node<K, V>, 'key' | 'value' | 'rank'>,
  left: Tree<K, V>,
  right: Tree<K, V>,
): Node<K, V> {
  const size = 1 + (left?.size ?? 0) + (right?.size ?? 0)
  return Object.freeze({ key, value, rank, size, left, right })
}

export function find<K extends Comparable, V>(tree: Tree<K, V>, key: K): Tree<K, V> {
  const order = tree && compare(key, tree.key)
  return tree && order ? find(order < 0 ? tree.left : tree.right, key) : tree
}

export function insert<K extends Comparable, V>(tree: Tree<K, V>, key: K, value: V): Node<K, V> {
  if (!tree) return nodeOf({ key, value, rank: rankOf(key) }, undefined, undefined)
  const order = compare(key, tree.key)
  if (order === 0) return nodeOf({ ...tree, value }, tree.left, tree.right)
  if (order < 0) {
    const left = insert(tree.left, key, value)
    return left.rank >= tree.rank
      ? nodeOf(left, left.left, nodeOf(tree, left.right, tree.right))
      : nodeOf(tree, left, tree.right)
  }
  const right = insert(tree.right, key, value)
  return right.rank > tree.rank
    ? nodeOf(right, nodeOf(tree, tree.left, right.left), right.right)
    : nodeOf(tree, tree.left, right)
}

export function remove<K extends Comparable, V>(tree: Tree<K, V>, key: K): Tree<K, V> {
  if (!tree) return tree
  const order = compare(key, tree.key)
  if (order === 0) return join(tree.left, tree.right)
  return order < 0
    ? nodeOf(tree, remove(tree.left, key), tree.right)
    : nodeOf(tree, tree.left, remove(tree.right, key))
}

/** Every key of `low` is below every key of `high`. */
function join<K extends Comparable, V>(low: Tree<K, V>, high: Tree<K, V>): Tree<K, V> {
  if (!low || !high) return low ?? high
  return low.rank >= high.rank
    ? nodeOf(low, low.left, join(low.right, high))
    : nodeOf(high, join(low, high.left), high.right)
}

export function inOrder<K extends Comparable, V>(
  tree: Tree<K, V>,
  nodes: Node<K, V>[] = [],
): Node<K, V>[] {
  if (!tree) return nodes
  inOrder(tree.left, nodes).push(tree)
  return inOrder(tree.right, nodes)
}
