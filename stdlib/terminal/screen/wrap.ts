import type { Glyph } from './box.ts'

export function lineWidth(line: readonly Glyph[]): number {
  return line.reduce((sum, { width }) => sum + width, 0)
}

/** Breaks at a space where it can, and within a word that is longer than a line. */
export function wrap(glyphs: readonly Glyph[], room: number): Glyph[][] {
  const lines: Glyph[][] = []
  let line: Glyph[] = []
  let used = 0
  const breakAt = (end: number, skipped: number): void => {
    lines.push(line.slice(0, end))
    line = line.slice(end + skipped)
    used = lineWidth(line)
  }
  for (const glyph of glyphs) {
    const isOver = (): boolean => line.length > 0 && used + glyph.width > room
    if (glyph.text === '\n' || (glyph.text === ' ' && isOver())) {
      breakAt(line.length, 0)
      continue
    }
    while (isOver()) {
      const space = line.findLastIndex(({ text }) => text === ' ')
      if (space > 0) breakAt(space, 1)
      else breakAt(line.length, 0)
    }
    line.push(glyph)
    used += glyph.width
  }
  return line.length > 0 ? [...lines, line] : lines
}
