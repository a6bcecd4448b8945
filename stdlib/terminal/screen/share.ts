/** How neighbours share a length, across or down. */
import type { Alignment, Axis } from './look.ts'

type Span = [start: number, size: number]

/** Each on its own, in the same room. */
export function across(axes: Axis[], wanted: number[], room: number, fallback: Alignment): Span[] {
  return axes.map((axis, index) => {
    const size = axis.fill ? bounded(axis, room) : (wanted[index] as number)
    const share = { start: 0, center: 0.5, end: 1 }[axis.alignment ?? fallback]
    return [Math.floor(Math.max(room - size, 0) * share), size]
  })
}

/** One after another. Those that fill share the room, and what is then left goes where alignment asks. */
export function along(axes: Axis[], wanted: number[], room: number, gap: number): Span[] {
  const inner = room - gap * (axes.length - 1)
  const sizes = filled(axes, wanted, inner)
  const alignments = axes.map(({ alignment }) => alignment ?? 'start')
  const springs = alignments.map((own, index) => {
    const previous = alignments[index - 1]
    return own === previous ? 0 : Number(own !== 'start') + Number(previous === 'center')
  })
  const last = Number(alignments.at(-1) === 'center')
  const slack = shares([...springs, last], Math.max(inner - sum(sizes), 0))
  let next = 0
  return sizes.map((size, index) => {
    const start = next + (slack[index] as number)
    next = start + size + gap
    return [start, size]
  })
}

/** One whose share would be less than it needs, or more than it may have, drops out and the rest share again. */
function filled(axes: Axis[], wanted: number[], room: number): number[] {
  const left = room - sum(wanted.filter((_, index) => !axes[index]?.fill))
  const parts = shares(
    axes.map(({ fill }) => fill),
    Math.max(left, 0),
  )
  const sizes = axes.map((axis, index) =>
    bounded(axis, Math.max(parts[index] as number, wanted[index] as number)),
  )
  const misfit = axes.findIndex(({ fill }, index) => fill && sizes[index] !== parts[index])
  if (misfit < 0) return sizes
  const settled = axes.with(misfit, { ...(axes[misfit] as Axis), fill: 0 })
  return filled(settled, wanted.with(misfit, sizes[misfit] as number), room)
}

/** In a row that is too narrow the widest give way first, so that it is long text that wraps. */
export function shrunk(axes: Axis[], wanted: number[], room: number): number[] {
  const under = (cap: number): number[] =>
    axes.map((axis, index) =>
      axis.fill ? axis.min : (axis.size ?? bounded(axis, Math.min(wanted[index] as number, cap))),
    )
  let cap = Math.max(Math.min(largest(wanted), room), 1)
  while (cap > 1 && sum(under(cap)) > room) cap--
  return under(cap)
}

/** Whole numbers in these proportions, that add up to `total`. */
function shares(portions: number[], total: number): number[] {
  const all = sum(portions) || 1
  let [passed, given] = [0, 0]
  return portions.map((portion) => {
    passed += portion
    const share = Math.floor((total * passed) / all) - given
    given += share
    return share
  })
}

export function bounded({ min, max }: Axis, size: number): number {
  return Math.max(Math.min(size, max), min)
}

export function sum(numbers: number[]): number {
  return numbers.reduce((total, one) => total + one, 0)
}

export function largest(numbers: number[]): number {
  return numbers.reduce((most, one) => Math.max(most, one), 0)
}
