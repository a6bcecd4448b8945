import type { Element, Placed } from 'wool/ui'
import { glyphsOf, harmless, widthOf } from './glyphs.ts'
import { type Look, lookOf } from './look.ts'

/** An element, and where it is on the page. */
export interface Box extends Placed {
  readonly parent: Box | undefined
  readonly look: Look
  /** The same from one view to the next, by keys or else by places. */
  readonly path: string
  children: Box[]
  /** Of a box that holds text and no boxes. */
  lines: Glyph[][] | undefined
  x: number
  y: number
  width: number
  height: number
}

export interface Glyph {
  readonly text: string
  readonly width: number
  /** Whose colours and font it has. */
  readonly owner: Box
}

export function boxOf(element: Element<unknown>, parent?: Box, path = ''): Box {
  const place = { x: 0, y: 0, width: 0, height: 0 }
  const look = lookOf(element)
  const box: Box = { element, parent, look, path, children: [], lines: undefined, ...place }
  box.children = element.children
    .map((child, at) => boxOf(child, box, `${path}/${JSON.stringify(element.keys?.[at] ?? at)}`))
    .filter((child) => child.element.kind !== 'none' && !child.look.said.has('unseen'))
  return box
}

export function allIn(box: Box): Box[] {
  return [box, ...box.children.flatMap(allIn)]
}

export function holdsText({ element }: Box): boolean {
  return /^(?:text|paragraph|image|checkbox|field)$/.test(element.kind)
}

/** All the text in it, run together. */
export function glyphsIn(box: Box): Glyph[] {
  const own = (text: string): Glyph[] =>
    glyphsOf(harmless(text)).map((one) => ({ text: one, width: widthOf(one), owner: box }))
  const { kind, text } = box.element
  const { said } = box.look
  if (kind === 'image') return own(said.get('alt') ? `[${said.get('alt')}]` : '')
  if (kind === 'checkbox') return own(text ? '[x]' : '[ ]')
  if (kind === 'field') {
    const isSecret = said.get('type') === 'password'
    const shown = glyphsOf(text).map((one) => (isSecret ? '•' : one.replace(/\p{Cc}+/gu, ' ')))
    return own(shown.join('') || (said.get('placeholder') ?? ''))
  }
  const inner = [...own(text), ...box.children.flatMap(glyphsIn)]
  return box.look.hasBrackets ? [...own('[ '), ...inner, ...own(' ]')] : inner
}
