/** npm's package documents. Fields that wool has no use for pass through untouched. */
import { WoolError } from '../error.ts'
import { formatBytes, LIMITS } from '../limits.ts'
import { tarballPath } from '../names.ts'

export type Form = 'full' | 'abbreviated'
export type JsonObject = Record<string, unknown>

export interface Manifest extends JsonObject {
  dist: JsonObject
}

export interface Packument extends JsonObject {
  name: string
  'dist-tags': Record<string, string>
  versions: Record<string, Manifest>
}

/** Points every tarball link at `origin`, in place. */
export function linkTarballs(packument: Packument, origin: string): void {
  for (const [version, { dist }] of Object.entries(packument.versions)) {
    dist.tarball = `${origin}/${tarballPath(packument.name, version)}`
  }
}

export function pickManifest(packument: Packument, versionOrTag: string): Manifest | undefined {
  const version = own(packument['dist-tags'], versionOrTag) ?? versionOrTag
  return own(packument.versions, versionOrTag) ?? own(packument.versions, version)
}

export function badPackument(name: string, cause: string): WoolError {
  return new WoolError('BAD_PACKUMENT', {
    subject: name,
    problem: `The packument for ${name} cannot be used: ${cause}.`,
  })
}

export function packumentTooLarge(name: string): WoolError {
  return new WoolError('TOO_LARGE', {
    subject: name,
    problem: `The packument for ${name} is larger than ${formatBytes(LIMITS.packumentBytes)}, the most that wool takes.`,
  })
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function entriesOf(value: unknown): [string, unknown][] {
  return isObject(value) ? Object.entries(value) : []
}

/** A list of strings from a field that npm lets people write as one string. */
export function stringsOf(value: unknown): string[] {
  return [value].flat().filter((item) => typeof item === 'string')
}

/** Looks up a key that a client chose, which may be `constructor`. */
export function own<T>(table: Record<string, T>, key: string): T | undefined {
  return Object.hasOwn(table, key) ? table[key] : undefined
}

export function isDeeperThan(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false
  if (depth === 0) return true
  for (const key in value) {
    if (isDeeperThan((value as JsonObject)[key], depth - 1)) return true
  }
  return false
}
