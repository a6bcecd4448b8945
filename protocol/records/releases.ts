import semver from 'semver'
import type { Release } from './schema.ts'

/**
 * One release for each version that may be picked, lowest first. Two releases of a version with
 * different content prove a fault, and that version is left out.
 */
export function undisputedReleases(releases: readonly Release[]): Release[] {
  const first = new Map<string, Release>()
  const disputed = new Set<string>()
  for (const release of releases) {
    const other = first.get(release.version)
    if (!other) first.set(release.version, release)
    else if (other.tarball.sha512 !== release.tarball.sha512) disputed.add(release.version)
  }
  return [...first.values()]
    .filter(({ version }) => !disputed.has(version))
    .sort((a, b) => semver.compare(a.version, b.version))
}
