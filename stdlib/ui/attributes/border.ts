import { type Attribute, style } from '../tree.ts'
import type { Color } from './color.ts'

/** A terminal draws a line, and from 2 a heavy one. */
export function width(pixels: number): Attribute {
  return style('border-width', `${pixels}px`)
}

export function color(value: Color): Attribute {
  return style('border-color', value)
}

export function rounded(radius: number): Attribute {
  return style('border-radius', `${radius}px`)
}
