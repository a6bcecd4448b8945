const RELATIVE = new Intl.RelativeTimeFormat('en')
const UNITS: [Intl.RelativeTimeFormatUnit, number][] = [
  ['year', 365 * 86_400_000],
  ['month', 30 * 86_400_000],
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
]

export function formatAge(ms: number): string {
  const [unit, length] = UNITS.find(([, length]) => Math.abs(ms) >= length) ?? []
  return unit && length ? RELATIVE.format(-Math.trunc(ms / length), unit) : 'just now'
}

export function formatCount(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`
}

/** For telling a few apart. Trust needs the whole id. */
export function shortId(id: string): string {
  return id.slice(0, 8)
}
