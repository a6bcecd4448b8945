export type Comparable = string | number

/** Numbers come before strings, and strings are in the order of their code units, in any locale. */
export function compare(a: Comparable, b: Comparable): number {
  if (typeof a !== typeof b) return typeof a === 'number' ? -1 : 1
  return a < b ? -1 : a > b ? 1 : 0
}
