import { change, type Pen, PLAIN } from './pen.ts'

interface Cell {
  /** Empty in the second half of a wide glyph. */
  readonly text: string
  readonly pen: Pen
}

const BLANK: Cell = { text: ' ', pen: PLAIN }

/** The rows of a page that are in the window. What is put elsewhere is dropped. */
export class Canvas {
  private readonly cells: Cell[][]

  constructor(
    readonly columns: number,
    readonly top: number,
    readonly rows: number,
  ) {
    this.cells = Array.from({ length: rows }, () => Array(columns).fill(BLANK))
  }

  put(x: number, y: number, text: string, pen: Pen, width = 1): void {
    const row = this.cells[y - this.top]
    if (!row || width === 0 || x < 0 || x + width > this.columns) return
    // Half of a wide glyph cannot be shown.
    if (row[x]?.text === '') row[x - 1] = BLANK
    if (row[x + width]?.text === '') row[x + width] = BLANK
    row[x] = { text, pen }
    if (width === 2) row[x + 1] = { text: '', pen }
  }

  lines(): string[] {
    return this.cells.map((row) => {
      const end = row.findLastIndex(({ text, pen }) => text !== ' ' || pen.codes !== '') + 1
      let [line, held] = ['', PLAIN]
      for (const { text, pen } of row.slice(0, end)) {
        line += change(held, pen) + text
        held = pen
      }
      return line + change(held, PLAIN)
    })
  }
}
