import { distance } from 'fastest-levenshtein'

const MOST_EDITS = 3

/** What a slip of the hand may have been meant as, the likeliest first. */
export function nearMatches(typed: string, known: Iterable<string>, most = 3): string[] {
  const folded = typed.toLowerCase()
  const letters = (text: string): string => [...text].sort().join('')
  return [...new Set(known)]
    .filter((text) => text !== typed)
    .map((text) => {
      const edits = distance(folded, text.toLowerCase())
      // Two letters that changed places are one slip.
      const isSwap = edits === 2 && letters(folded) === letters(text.toLowerCase())
      return { text, edits: isSwap ? 1 : edits }
    })
    .filter(({ text, edits }) => edits <= Math.min(MOST_EDITS, Math.max(1, text.length / 3)))
    .sort((a, b) => a.edits - b.edits || (a.text < b.text ? -1 : 1))
    .slice(0, most)
    .map(({ text }) => text)
}
