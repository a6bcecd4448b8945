import { distance } from 'fastest-levenshtein'

const MOST_EDITS = 3

/** What a slip of the hand may have been meant as, the likeliest first. */
export function nearMatches(typed: string, known: Iterable<string>, most = 3): string[] {
  const folded = typed.toLowerCase()
  const letters = (text: string): string => [...text].sort().join('')
  return [...new Set(known)]
    .filter((text) => text !== typed)
    .map((text) => {
      const other = text.toLowerCase()
      const edits = distance(folded, other)
      // Two letters that changed places are one slip, and so is a namespace that was left out.
      const isSlip =
        (edits === 2 && letters(folded) === letters(other)) || other.endsWith(`/${folded}`)
      // A namespace that both have makes them no more alike.
      const length = other.length - other.indexOf('/') - 1
      return {
        text,
        edits: isSlip ? 1 : edits,
        allowed: Math.min(MOST_EDITS, Math.max(1, length / 3)),
      }
    })
    .filter(({ edits, allowed }) => edits <= allowed)
    .sort((a, b) => a.edits - b.edits || (a.text < b.text ? -1 : 1))
    .slice(0, most)
    .map(({ text }) => text)
}
