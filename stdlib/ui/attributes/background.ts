import { type Attribute, style } from '../tree.ts'
import type { Color } from './color.ts'

export function color(value: Color): Attribute {
  return style('background-color', value)
}
