import semver from 'semver'
import { WoolError } from '../error.ts'
import { describeIssue } from '../fields.ts'
import type { Inspected } from '../inspect-tarball.ts'
import { isTagName } from '../names.ts'
import { badPackage, dependenciesOf, identityOf, manifestOf } from '../package-json.ts'
import { recordId } from './codec.ts'
import { bodySchema, type Claim, type Release } from './schema.ts'

/** A release that lacks only its place in a drive, and its signatures. */
export type Draft = Omit<Release, 'drive'>

export interface Circumstances {
  claim: Claim
  tag: string
  time: number
  /** The id of a scope that is a wool namespace on the publisher's machine. */
  idOf(scope: string): string | undefined
}

const ANY_DRIVE = { key: '0'.repeat(64), writer: '0'.repeat(64), length: 0 }

export function draftRelease(
  { json, files, tarball }: Inspected,
  { claim, tag, time, idOf }: Circumstances,
): Draft {
  const { name, version } = identityOf(json)
  const draft: Draft = {
    type: 'release',
    ...authorship(claim, time),
    package: name,
    version,
    tag,
    tarball,
    dependencies: dependenciesOf(json, idOf),
    manifest: manifestOf(json, files),
    permissions: null,
    commit: null,
    transfer: null,
  }
  const { error } = bodySchema.safeParse({ ...draft, drive: ANY_DRIVE })
  if (!error) return draft
  throw badPackage(
    `package.json does not fit in a release: ${describeIssue(error)}.`,
    'Shorten that field.',
  )
}

/** The fields that say who speaks for a namespace. */
export function authorship(
  claim: Claim,
  time: number,
): Pick<Release, 'namespace' | 'authority' | 'signer' | 'time'> {
  const namespace = recordId(claim)
  return { namespace, authority: namespace, signer: claim.signer, time }
}

export function parseTag(tag: unknown): string {
  if (typeof tag === 'string' && isTagName(tag) && !semver.validRange(tag)) return tag
  throw new WoolError('BAD_NAME', {
    problem: `${JSON.stringify(tag).slice(0, 100)} cannot be a tag.`,
    next: 'Use a lower-case word that is not a version range, such as "next".',
  })
}
