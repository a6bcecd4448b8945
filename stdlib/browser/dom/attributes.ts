import { type Attribute, type Element, handles, isControl } from 'wool/ui'
import { inApp } from '../base.ts'

export function dress(dom: HTMLElement, element: Element<unknown>): void {
  let classes: string = element.kind
  for (const { kind, name, value } of element.attributes) {
    if (kind === 'style') {
      dom.style.setProperty(name, value)
      if (name === 'width' || name === 'max-width') classes += ' sized'
    } else if (kind === 'property') {
      const text = name === 'href' || name === 'src' ? inApp(value) : value
      if (dom.getAttribute(name) !== text) dom.setAttribute(name, text)
    } else if (kind === 'flag') {
      classes += ` ${name}`
      if (value !== 1) dom.style.setProperty(`--${name}`, `${value}`)
    } else if (kind === 'event' && needsTabStop(element)) {
      dom.tabIndex = 0
      if (name === 'click') dom.role = 'button'
    }
  }
  dom.className = classes
}

export function redress(dom: HTMLElement, old: Element<unknown>, next: Element<unknown>): void {
  if (areAlike(old.attributes, next.attributes)) return
  // One that is wanted stays throughout, or an image would load again and the focus would be lost.
  const isWanted = (name: string): boolean =>
    name === 'tabindex'
      ? needsTabStop(next)
      : next.attributes.some((one) => one.kind === 'property' && one.name === name)
  for (const name of dom.getAttributeNames()) if (!isWanted(name)) dom.removeAttribute(name)
  dress(dom, next)
}

/** The model has the last word on what an input holds. The caret keeps its distance from the end. */
export function fill(dom: Node, { kind, text }: Element<unknown>): void {
  const input = dom as HTMLInputElement
  if (kind === 'checkbox') input.checked = text !== ''
  else if (kind === 'field' && input.value !== text) {
    const { selectionEnd, value } = input
    input.value = text
    const caret = Math.max(text.length - value.length + (selectionEnd ?? 0), 0)
    if (selectionEnd !== null) input.setSelectionRange(caret, caret)
  }
}

function needsTabStop(element: Element<unknown>): boolean {
  return !isControl(element) && (handles(element, 'click') || handles(element, 'focus'))
}

/** A handler is looked up when its event comes, so a new one changes nothing here. */
function areAlike(
  old: readonly Attribute<unknown>[],
  next: readonly Attribute<unknown>[],
): boolean {
  if (old.length !== next.length) return false
  for (let at = 0; at < old.length; at++) {
    const [a, b] = [old[at] as Attribute<unknown>, next[at] as Attribute<unknown>]
    if (a.name !== b.name || (a.value !== b.value && typeof a.value !== 'function')) return false
  }
  return true
}
