import { WoolError } from '../../protocol/error.ts'
import { isNpmName } from '../../protocol/names.ts'

/** A path's segments. A scope's slash may come as `/`, `%2f` or `%2F`, and all read the same. */
export function segmentsOf(path: string): string[] {
  try {
    return decodeURIComponent(path).split('/').filter(Boolean)
  } catch {
    throw new WoolError('BAD_REQUEST', { problem: 'The path has a malformed percent escape.' })
  }
}

/** Splits off the package name that the segments start with. */
export function takeName(segments: readonly string[]): { name: string; rest: string[] } {
  const length = segments[0]?.startsWith('@') ? 2 : 1
  const name = segments.slice(0, length).join('/')
  if (isNpmName(name)) return { name, rest: segments.slice(length) }
  throw new WoolError('NOT_FOUND', {
    problem: `${JSON.stringify(name.slice(0, 256))} is not a valid package name.`,
  })
}
