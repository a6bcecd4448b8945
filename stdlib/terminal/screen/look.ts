/** An element's attributes, in cells. */
import type { Element } from 'wool/ui'

export const CELL = { width: 8, height: 16 }

export type Alignment = 'start' | 'center' | 'end'

/** Across, or down. */
export interface Axis {
  size: number | undefined
  min: number
  max: number
  /** Its portion of the room that is left, or 0. */
  fill: number
  alignment: Alignment | undefined
  gap: number
  /** Border and padding together. */
  before: number
  after: number
}

export interface Look {
  x: Axis
  y: Axis
  /** In pixels. */
  border: number
  isRow: boolean
  /** A button with no border of its own is shown as `[ label ]`. */
  hasBrackets: boolean
  /** Every style, property and flag by its name, and the `region`. */
  said: ReadonlyMap<string, string>
}

export function lookOf({ kind, attributes }: Element<unknown>): Look {
  const said = new Map<string, string>()
  for (const one of attributes) {
    if (one.kind === 'region') said.set('region', one.name)
    else if (one.kind !== 'event' && one.kind !== 'map') said.set(one.name, `${one.value}`)
  }
  const pixels = (name: string): number[] =>
    (said.get(name)?.match(/-?[\d.]+(?=px)/g) ?? []).map((text) => Math.max(Number(text), 0))
  const [top = 0, right = top, bottom = top, left = right] = pixels('padding')
  const [border = 0] = pixels('border-width')
  const hasBrackets = kind === 'button' && border === 0

  const axis = (
    along: keyof typeof CELL,
    [fill, ...alignments]: string[],
    [before, after]: [number, number],
    edge: number,
  ): Axis => {
    const cells = (length: number): number => Math.ceil(length / CELL[along])
    const cellsOf = (name: string): number | undefined => pixels(name).map(cells)[0]
    return {
      size: cellsOf(along),
      min: cellsOf(`min-${along}`) ?? 0,
      max: cellsOf(`max-${along}`) ?? Infinity,
      fill: Number(said.get(fill as string) ?? (kind === 'field' && along === 'width')),
      alignment: (['start', 'center', 'end'] as const).find((_, at) =>
        said.has(alignments[at] ?? ''),
      ),
      gap: cellsOf('gap') ?? Number(said.has('beside')),
      before: edge + cells(before),
      after: edge + cells(after),
    }
  }
  const edge = Math.sign(border)
  return {
    x: axis(
      'width',
      ['fill-x', 'align-left', 'center-x', 'align-right'],
      [left, right],
      hasBrackets ? 2 : edge,
    ),
    y: axis('height', ['fill-y', 'align-top', 'center-y', 'align-bottom'], [top, bottom], edge),
    border,
    isRow: kind === 'row' || said.has('beside'),
    hasBrackets,
    said,
  }
}
