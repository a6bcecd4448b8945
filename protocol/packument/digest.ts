/** The little that the mirror needs from a packument, so that it never parses one twice. */
import { isNpmName, tarballPath } from '../names.ts'
import { entriesOf, type JsonObject, type Packument } from './document.ts'

/** What a tarball must hash to, as hex. Old packages have only a SHA-1. */
export interface Checksum {
  sha512?: string
  sha1?: string
}

export interface Dist extends Checksum {
  /** Only where the upstream's link is not the conventional one. */
  url?: string
}

export type DistTable = Record<string, Dist>

const MAX_DEPENDENCY_NAMES = 512

/**
 * A publisher or a peer may have written the links, so only those to the upstream's own site are
 * kept. `upstream` is absent for a teammate's copy, of which none is.
 */
export function distTable(packument: Packument, upstream: string | undefined): DistTable {
  const site = upstream && new URL('/', upstream).href
  const table: DistTable = {}
  for (const [version, { dist }] of Object.entries(packument.versions)) {
    const url = typeof dist.tarball === 'string' ? dist.tarball : ''
    const unusual =
      site && url.startsWith(site) && url !== upstream + tarballPath(packument.name, version)
    table[version] = unusual ? { ...checksumOf(dist), url } : checksumOf(dist)
  }
  return table
}

/** The strongest checksum in npm's `integrity` and `shasum` fields. */
export function checksumOf({ integrity, shasum }: JsonObject): Checksum {
  const text = typeof integrity === 'string' ? integrity : ''
  const sha512 = /(?:^|\s)sha512-([\w+/]{86}==)/.exec(text)?.[1]
  if (sha512) return { sha512: Buffer.from(sha512, 'base64').toString('hex') }
  const sha1 = /(?:^|\s)sha1-([\w+/]{27}=)/.exec(text)?.[1]
  if (sha1) return { sha1: Buffer.from(sha1, 'base64').toString('hex') }
  const isSha1 = typeof shasum === 'string' && /^[0-9a-f]{40}$/i.test(shasum)
  return isSha1 ? { sha1: shasum.toLowerCase() } : {}
}

/** Whether a packument's checksum rules these bytes out. One that gives none rules nothing out. */
export function contradicts(listed: Checksum, actual: Required<Checksum>): boolean {
  if (listed.sha512) return listed.sha512 !== actual.sha512
  return listed.sha1 !== undefined && listed.sha1 !== actual.sha1
}

export function integrityOf(sha512: string): string {
  return `sha512-${Buffer.from(sha512, 'hex').toString('base64')}`
}

/** The packages that some version depends on, those of later versions first. */
export function dependencyNames(packument: Packument): string[] {
  const names = new Set<string>()
  for (const manifest of Object.values(packument.versions).reverse()) {
    for (const [name] of entriesOf(manifest.dependencies)) names.add(name)
    for (const [name] of entriesOf(manifest.optionalDependencies)) names.add(name)
  }
  return [...names].filter(isNpmName).slice(0, MAX_DEPENDENCY_NAMES)
}

/** When the newest version came out, if the upstream says. */
export function lastPublished({ time, versions }: Packument): number | undefined {
  let last = 0
  for (const [key, date] of entriesOf(time)) {
    if (Object.hasOwn(versions, key) && typeof date === 'string')
      last = Math.max(last, Date.parse(date) || 0)
  }
  return last || undefined
}
