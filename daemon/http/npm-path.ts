import { WoolError } from '../../protocol/error.ts'
import { isNpmName, versionOfTarball } from '../../protocol/names.ts'

/** A path's segments. A scope's slash may come as `/`, `%2f` or `%2F`, and all read the same. */
export function segmentsOf(path: string): string[] {
  try {
    return (path.includes('%') ? decodeURIComponent(path) : path).split('/').filter(Boolean)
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

/** The version in the segments `-/:file.tgz`. */
export function tarballVersion(
  name: string,
  [dash, ...path]: readonly string[],
): string | undefined {
  // Some registries repeat the scope in the file's name, and so their users' lockfiles do.
  const file = path.slice(name.startsWith(`${path[0]}/`) ? 1 : 0).join('/')
  return dash === '-' ? versionOfTarball(name, file) : undefined
}
