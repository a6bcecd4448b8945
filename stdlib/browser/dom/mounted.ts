import type { Element, Placed } from 'wool/ui'

/** An element, and the node that shows it. */
export interface Mounted extends Placed {
  element: Element<unknown>
  readonly parent: Mounted | undefined
  /** Empty for a text node. */
  readonly tag: string
  readonly dom: HTMLElement | Text
  children: Mounted[]
}

/** Walks down to it, so that drawing need leave no mark on a node. */
export function mountedAt(root: Mounted, node: Node | null): Mounted | undefined {
  if (!node) return undefined
  if (node === root.dom) return root
  const parent = mountedAt(root, node.parentNode)
  return parent?.children.find((child) => child.dom === node) ?? parent
}
