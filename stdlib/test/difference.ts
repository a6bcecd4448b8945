/** Unchanged lines that are shown on each side of a change. */
const CONTEXT = 3
/** Past this many pairs of lines, what lies between the first change and the last is all shown as changed. */
const MAX_PAIRS = 4_000_000

/** The lines of both, with `-` before those only expected and `+` before those only found. */
export function difference(expected: string, actual: string): string {
  const [old, next] = [expected.split('\n'), actual.split('\n')]
  const shorter = Math.min(old.length, next.length)
  let [head, tail] = [0, 0]
  while (head < shorter && old[head] === next[head]) head++
  while (head + tail < shorter && old.at(-1 - tail) === next.at(-1 - tail)) tail++
  const middle = (lines: string[]): string[] => lines.slice(head, lines.length - tail)
  const lines = [
    ...old.slice(0, head).map((line) => `  ${line}`),
    ...marked(middle(old), middle(next)),
    ...old.slice(old.length - tail).map((line) => `  ${line}`),
  ]
  const isNearChange = (at: number): boolean =>
    lines.slice(Math.max(at - CONTEXT, 0), at + CONTEXT + 1).some((line) => line[0] !== ' ')
  return lines
    .flatMap((line, at) =>
      isNearChange(at) ? line : at === 0 || isNearChange(at - 1) ? '  …' : [],
    )
    .join('\n')
}

/** By their longest common subsequence. */
function marked(old: string[], next: string[]): string[] {
  if (old.length * next.length > MAX_PAIRS)
    return [...old.map((line) => `- ${line}`), ...next.map((line) => `+ ${line}`)]
  const width = next.length + 1
  const lengths = new Uint16Array((old.length + 1) * width)
  const common = (i: number, j: number): number => lengths[i * width + j] ?? 0
  for (let i = old.length - 1; i >= 0; i--) {
    for (let j = next.length - 1; j >= 0; j--) {
      lengths[i * width + j] =
        old[i] === next[j] ? common(i + 1, j + 1) + 1 : Math.max(common(i + 1, j), common(i, j + 1))
    }
  }
  const lines: string[] = []
  for (let i = 0, j = 0; i < old.length || j < next.length; ) {
    if (old[i] === next[j]) {
      lines.push(`  ${old[i++]}`)
      j++
    } else if (j === next.length || (i < old.length && common(i + 1, j) >= common(i, j + 1)))
      lines.push(`- ${old[i++]}`)
    else lines.push(`+ ${next[j++]}`)
  }
  return lines
}
