/** Lengths are in pixels. A terminal's cell is 8 wide and 16 high, and a part of one counts as one. */
import { type Attribute, flag, property, style } from '../tree.ts'

export type Length = number | { readonly portion: number }

export function px(pixels: number): Length {
  return pixels
}

/** Shares the room that is left with its neighbours, in proportion. */
export function fillPortion(portion: number): Length {
  return { portion }
}

export const fill: Length = { portion: 1 }

/** Without one, an element is as large as its content. */
export function width(length: Length): Attribute {
  return typeof length === 'number' ? style('width', `${length}px`) : flag('fill-x', length.portion)
}

export function height(length: Length): Attribute {
  return typeof length === 'number'
    ? style('height', `${length}px`)
    : flag('fill-y', length.portion)
}

export function maxWidth(pixels: number): Attribute {
  return style('max-width', `min(${pixels}px,100%)`)
}

export function minWidth(pixels: number): Attribute {
  return style('min-width', `${pixels}px`)
}

export function padding(pixels: number): Attribute {
  return paddingXY(pixels, pixels)
}

export function paddingXY(x: number, y: number): Attribute {
  return style('padding', `${y}px ${x}px`)
}

export type Sides = Partial<Record<'top' | 'right' | 'bottom' | 'left', number>>

export function paddingEach({ top = 0, right = 0, bottom = 0, left = 0 }: Sides): Attribute {
  return style('padding', `${top}px ${right}px ${bottom}px ${left}px`)
}

/** Between the children of a row or column. */
export function spacing(pixels: number): Attribute {
  return style('gap', `${pixels}px`)
}

// Each places an element within its parent.
export const alignLeft: Attribute = /* @__PURE__ */ flag('align-left')
export const centerX: Attribute = /* @__PURE__ */ flag('center-x')
export const alignRight: Attribute = /* @__PURE__ */ flag('align-right')
export const alignTop: Attribute = /* @__PURE__ */ flag('align-top')
export const centerY: Attribute = /* @__PURE__ */ flag('center-y')
export const alignBottom: Attribute = /* @__PURE__ */ flag('align-bottom')

/** For `Focus.on`, and for a link to `#name`. */
export function id(name: string): Attribute {
  return property('id', name)
}
