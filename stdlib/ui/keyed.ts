/** A child stays the same element, with its focus, for as long as it has the same key. */
import { type AnyAttribute, type AnyElement, type Element, element, type MsgOf } from './tree.ts'

type Entry<C> = readonly [key: string | number, child: C]

export function row<A extends AnyAttribute = never, C extends AnyElement = never>(
  attributes: readonly A[],
  entries: readonly Entry<C>[],
): Element<MsgOf<A | C>> {
  return keyed('row', attributes, entries)
}

export function column<A extends AnyAttribute = never, C extends AnyElement = never>(
  attributes: readonly A[],
  entries: readonly Entry<C>[],
): Element<MsgOf<A | C>> {
  return keyed('column', attributes, entries)
}

function keyed<Msg>(
  kind: 'row' | 'column',
  attributes: readonly AnyAttribute[],
  entries: readonly Entry<AnyElement>[],
): Element<Msg> {
  const children = entries.map((entry) => entry[1])
  const keys = entries.map((entry) => entry[0])
  return element(kind, attributes, children, '', keys)
}
