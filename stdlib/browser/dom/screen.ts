import type { Layout } from 'wool/ui'
import { listenAt } from './events.ts'
import { type Mounted, mountedAt } from './mounted.ts'
import { create, patch } from './patch.ts'

/** Returns what asks for `view` to be drawn. However many ask, it is once, before the next paint. */
export function openScreen(
  root: HTMLElement,
  view: () => Layout<unknown>,
  send: (msg: unknown) => void,
): () => void {
  let mounted: Mounted | undefined
  let [isDue, isDrawing] = [false, false]

  const draw = (): void => {
    isDue = false
    const next = view()
    const focused = document.activeElement as HTMLElement | null
    isDrawing = true
    try {
      if (mounted) mounted = patch(mounted, next)
      else {
        mounted = create(next)
        root.replaceChildren(mounted.dom)
      }
      // A node that moves loses the focus, though not its caret.
      if (focused !== document.activeElement) focused?.focus({ preventScroll: true })
    } finally {
      isDrawing = false
    }
  }
  // What the drawing itself does to the focus is no event.
  listenAt(root, (node) => (mounted && !isDrawing ? mountedAt(mounted, node) : undefined), send)

  return () => {
    if (!isDue) queueMicrotask(draw)
    isDue = true
  }
}
