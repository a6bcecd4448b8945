import { WoolError } from '../../protocol/error.ts'
import { parseNamespaceName } from '../../protocol/names.ts'

/** The namespace in `name/*` or `@name/*`. */
export function parseFollowPattern(typed: string): string {
  if (typed.endsWith('/*')) return parseNamespaceName(typed.slice(0, -2))
  throw new WoolError('WRONG_USAGE', {
    subject: typed,
    problem: `${JSON.stringify(typed)} is not a namespace followed by /*.`,
    next: 'Quote it, so that the shell leaves the star alone:',
    command: "wool mirror add 'acme/*'",
  })
}
