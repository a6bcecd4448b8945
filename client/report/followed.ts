import type { Followed } from '../../protocol/control.ts'
import { counted } from './text.ts'

export function describeFollowed({ namespace, releases, missing }: Followed): string {
  const summary = `${namespace}/*: holding ${releases - missing.length} of ${counted(releases, 'release')}.`
  if (missing.length === 0) return summary
  return `${summary} These will be fetched when a peer who has them is in reach:\n\n${missing.map((name) => `    ${name}`).join('\n')}`
}
