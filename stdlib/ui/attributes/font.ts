/** Each holds for all that is inside the element. A terminal has one size and one family. */
import { type Attribute, style } from '../tree.ts'
import type { Color } from './color.ts'

const GENERIC = /^(?:serif|sans-serif|monospace|system-ui|cursive)$/

export function color(value: Color): Attribute {
  return style('color', value)
}

export function size(pixels: number): Attribute {
  return style('font-size', `${pixels}px`)
}

/** The first of them that the browser has. */
export function family(names: readonly string[]): Attribute {
  const quoted = names.map((name) => (GENERIC.test(name) ? name : JSON.stringify(name)))
  return style('font-family', quoted.join())
}

export const bold: Attribute = /* @__PURE__ */ style('font-weight', 'bold')
export const italic: Attribute = /* @__PURE__ */ style('font-style', 'italic')
export const underline: Attribute = /* @__PURE__ */ style('text-decoration', 'underline')
export const strike: Attribute = /* @__PURE__ */ style('text-decoration', 'line-through')
/** The lines of a paragraph, or of a text that wraps. */
export const center: Attribute = /* @__PURE__ */ style('text-align', 'center')
export const alignRight: Attribute = /* @__PURE__ */ style('text-align', 'right')
