import type { Layout } from 'wool/ui'
import { arrange } from './arrange.ts'
import { type Box, boxOf, type Glyph } from './box.ts'
import { Canvas } from './canvas.ts'
import { type Depth, type Pen, penOf } from './pen.ts'
import { lineWidth } from './wrap.ts'

const BORDERS = { light: '┌┐└┘─│', rounded: '╭╮╰╯─│', heavy: '┏┓┗┛━┃' }

export interface Frame {
  lines: string[]
  /** In the window, if a field has the focus. */
  cursor?: { x: number; y: number }
}

export interface Scene {
  canvas: Canvas
  depth: Depth
  focused?: Box | undefined
  /** How many glyphs of the focused field are after the caret. */
  fromEnd?: number
}

/** A view as plain text, at this many columns. */
export function render(view: Layout<unknown>, columns = 80): string {
  const root = boxOf(view)
  arrange(root, columns, 0)
  return frameOf(root, { canvas: new Canvas(columns, 0, root.height), depth: 0 }).lines.join('\n')
}

/** Of boxes that have been arranged. */
export function frameOf(root: Box, { canvas, depth, focused, fromEnd = 0 }: Scene): Frame {
  let cursor: Frame['cursor']
  const pens = new Map<Box, Pen>()
  const textPen = (box: Box): Pen => {
    if (!pens.has(box)) pens.set(box, penOf(box, focused, depth))
    return pens.get(box) as Pen
  }
  const write = (line: readonly Glyph[], start: number, y: number): void => {
    let x = start
    for (const { text, width, owner } of line) {
      canvas.put(x, y, text, textPen(owner), width)
      x += width
    }
  }
  const paintField = (box: Box, glyphs: Glyph[], x: number, y: number, room: number): void => {
    const hasCaret = box === focused && box.element.text !== ''
    const caret = hasCaret ? Math.max(glyphs.length - fromEnd, 0) : 0
    let [start, end] = [Math.max(caret - room, 0), Math.min(glyphs.length, caret + room)]
    while (start < caret && lineWidth(glyphs.slice(start, caret)) >= room) start++
    while (end > start && lineWidth(glyphs.slice(start, end)) > room) end--
    write(Array(room).fill({ text: ' ', width: 1, owner: box }), x, y)
    write(glyphs.slice(start, end), x, y)
    if (box === focused)
      cursor = { x: x + lineWidth(glyphs.slice(start, caret)), y: y - canvas.top }
  }
  const paint = (box: Box): void => {
    const { look, lines } = box
    if (box.y >= canvas.top + canvas.rows) return
    if (look.said.has('background-color') || look.border)
      paintGround(canvas, box, penOf(box, focused, depth, 'border-color'))
    const [x, y] = [box.x + look.x.before, box.y + look.y.before]
    const room = Math.max(box.width - look.x.before - look.x.after, 0)
    if (look.hasBrackets) {
      for (let at = 0; at < box.width; at++)
        canvas.put(box.x + at, y, at === 0 ? '[' : at === box.width - 1 ? ']' : ' ', textPen(box))
    }
    if (!lines) box.children.forEach(paint)
    else if (box.element.kind === 'field') paintField(box, lines[0] ?? [], x, y, room)
    else {
      for (const [index, line] of lines.entries())
        write(line, x + Math.floor(Math.max(room - lineWidth(line), 0) * leanOf(box)), y + index)
    }
  }
  paint(root)
  return { lines: canvas.lines(), cursor }
}

function paintGround(canvas: Canvas, { x, y, width, height, look }: Box, pen: Pen): void {
  const isRounded = Number.parseFloat(look.said.get('border-radius') ?? '0') > 0
  const marks = BORDERS[look.border >= 2 ? 'heavy' : isRounded ? 'rounded' : 'light']
  const [right, bottom] = [x + width - 1, y + height - 1]
  const markAt = (column: number, row: number): string | undefined => {
    const [isSide, isEnd] = [column === x || column === right, row === y || row === bottom]
    if (isSide && isEnd) return marks[Number(column === right) + 2 * Number(row === bottom)]
    return isEnd ? marks[4] : isSide ? marks[5] : undefined
  }
  for (
    let row = Math.max(y, canvas.top);
    row <= Math.min(bottom, canvas.top + canvas.rows);
    row++
  ) {
    for (let column = x; column <= Math.min(right, canvas.columns); column++)
      canvas.put(column, row, (look.border > 0 && markAt(column, row)) || ' ', pen)
  }
}

/** How much of a line's spare room goes before it. */
function leanOf(box: Box | undefined): number {
  if (!box) return 0
  const alignment = box.look.said.get('text-align')
  return alignment === 'center' ? 0.5 : alignment === 'right' ? 1 : leanOf(box.parent)
}
