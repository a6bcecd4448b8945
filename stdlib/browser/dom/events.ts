import { type EventName, isControl, isTyping, type Key, messageFor } from 'wool/ui'
import { fill } from './attributes.ts'
import type { Mounted } from './mounted.ts'

export function keyOf({ key, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): Key {
  return { key, ctrl: ctrlKey || metaKey, alt: altKey, shift: shiftKey }
}

export function isPress({ key }: Key): boolean {
  return key === 'Enter' || key === ' '
}

/** One listener of each kind, at the root, serves every element. */
export function listenAt(
  root: HTMLElement,
  find: (node: Node) => Mounted | undefined,
  send: (msg: unknown) => void,
): void {
  const tell = (target: Mounted, name: EventName, detail?: unknown): boolean => {
    const msg = messageFor(target, name, detail)
    if (msg !== undefined) send(msg)
    return msg !== undefined
  }
  const on = <Name extends keyof HTMLElementEventMap>(
    name: Name,
    react: (target: Mounted, event: HTMLElementEventMap[Name]) => void,
  ): void =>
    root.addEventListener(name, (event) => {
      const target = find(event.target as Node)
      if (target) react(target, event)
    })

  on('click', (target) => tell(target, 'click'))
  on('focusin', (target) => tell(target, 'focus'))
  on('focusout', (target) => tell(target, 'blur'))
  on('input', (target) => {
    const { value, checked } = target.dom as HTMLInputElement
    tell(target, 'input', target.element.kind === 'field' ? value : checked)
    // After the redraw, which skips an element that the view has kept.
    queueMicrotask(() => fill(target.dom, target.element))
  })
  on('keydown', (target, event) => {
    const key = keyOf(event)
    if (event.isComposing || (target.element.kind === 'field' && isTyping(key))) return
    const isClick = isPress(key) && !isControl(target.element)
    if (tell(target, 'key', key) || (isClick && tell(target, 'click'))) event.preventDefault()
  })
}
