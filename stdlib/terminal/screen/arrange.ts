/** Gives each box its place, by the rules that wool/browser has in CSS: widths first, then heights. */
import { allIn, type Box, glyphsIn, holdsText } from './box.ts'
import type { Axis } from './look.ts'
import { across, along, bounded, largest, shrunk, sum } from './share.ts'
import { lineWidth, wrap } from './wrap.ts'

const FIELD_WIDTH = 20

/** The root is as wide as the window, and at least as high. */
export function arrange(root: Box, columns: number, rows: number): void {
  measure(root)
  setWidth(root, 0, columns)
  setHeight(root, 0, Math.max(root.height, rows))
}

/** Leaves in `width` what each box would take if nothing wrapped. */
function measure(box: Box): void {
  const { x, isRow } = box.look
  const children = holdsText(box) ? [] : box.children
  children.forEach(measure)
  const widths = holdsText(box)
    ? wrap(glyphsIn(box), Infinity).map(lineWidth)
    : children.map(({ width }) => width)
  const content = isRow ? sum(widths) + gaps(x, children) : largest(widths)
  box.width = sized(x, box.element.kind === 'field' ? FIELD_WIDTH : content)
}

/** Leaves in `height` what each box needs at that width. */
function setWidth(box: Box, at: number, width: number): void {
  const { x, y, isRow } = box.look
  Object.assign(box, { x: at, width })
  const room = Math.max(width - x.before - x.after, 0)
  if (holdsText(box)) {
    box.lines = box.element.kind === 'field' ? [glyphsIn(box)] : wrap(glyphsIn(box), room)
    box.height = sized(y, box.lines.length)
    return
  }
  const axes = box.children.map(({ look }) => look.x)
  const wanted = box.children.map((child) => child.width)
  const fallback = box.element.kind === 'button' ? 'center' : 'start'
  const spans = isRow
    ? along(axes, shrunk(axes, wanted, room - gaps(x, axes)), room, x.gap)
    : across(
        axes,
        wanted.map((one) => Math.min(one, room)),
        room,
        fallback,
      )
  for (const [index, [start, size]] of spans.entries())
    setWidth(box.children[index] as Box, at + x.before + start, size)
  const heights = box.children.map(({ height }) => height)
  box.height = sized(y, isRow ? largest(heights) : sum(heights) + gaps(y, heights))
}

function setHeight(box: Box, at: number, height: number): void {
  const { y, isRow } = box.look
  if (holdsText(box)) {
    for (const inner of allIn(box)) Object.assign(inner, { y: at, height })
    return
  }
  Object.assign(box, { y: at, height })
  const room = height - y.before - y.after
  const axes = box.children.map(({ look }) => look.y)
  const wanted = box.children.map((child) => child.height)
  const spans = isRow ? across(axes, wanted, room, 'center') : along(axes, wanted, room, y.gap)
  for (const [index, [start, size]] of spans.entries())
    setHeight(box.children[index] as Box, at + y.before + start, size)
}

function sized(axis: Axis, content: number): number {
  return bounded(axis, axis.size ?? axis.before + content + axis.after)
}

function gaps({ gap }: Axis, items: readonly unknown[]): number {
  return gap * Math.max(items.length - 1, 0)
}
