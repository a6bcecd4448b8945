/** Whether to believe a record. The answer never depends on who delivered it. */
import { RESERVED_NAMESPACE } from '../names.ts'
import type { Team } from '../team.ts'
import { recordId, type SignedRecord } from './codec.ts'
import { isMark } from './marks.ts'
import type { Body, Claim, Endorsement, Mark, Release } from './schema.ts'
import { verifySignatures } from './signatures.ts'

/** Raise this when `judgeRecord` learns a type, and records that were passed over are read again. */
export const RULES_VERSION = 1

export type Verdict =
  /** `team` is the only team that may be told, or null when anyone may. */
  | { kind: 'valid'; team: string | null }
  /** No honest daemon would have passed this on. */
  | { kind: 'forged'; reason: string }
  /** Perhaps true, but not something that this daemon can check. */
  | { kind: 'undecided'; reason: string }

export interface Evidence {
  /** The claim of the namespace that the record belongs to, if it is held. */
  claim: Claim | undefined
  team: Team | undefined
}

export function judgeRecord(record: SignedRecord, { claim, team }: Evidence): Verdict {
  // Stops any change to a signed field, and a release made with only one of the two keys.
  if (!verifySignatures(record)) return forged('a signature is missing or wrong')
  const { body } = record
  if (body.type === 'claim') return judgeClaim(body, team)
  if (body.type === 'release' || isMark(body)) return judgeAuthored(body, claim)
  if (body.type === 'endorsement') return judgeEndorsement(body, team)
  return undecided(`this version of wool has no rules for ${body.type} records`)
}

/** The id of the namespace that a record belongs to. */
export function namespaceOf(body: Body): string {
  return body.type === 'claim' ? recordId(body) : body.namespace
}

function judgeClaim(claim: Claim, team: Team | undefined): Verdict {
  if (claim.name === RESERVED_NAMESPACE) return forged('the name is reserved')
  // Stops a namespace from opting out of the second factor.
  if (claim.signer.device === claim.signer.approval) return forged('its two keys are the same')
  if (claim.team !== null && claim.team !== team?.id) return undecided('it is for another team')
  return { kind: 'valid', team: claim.team }
}

function judgeAuthored(body: Release | Mark, claim: Claim | undefined): Verdict {
  if (!claim || recordId(claim) !== body.namespace) return undecided('its namespace is unknown')
  if (body.authority !== body.namespace || (body.type === 'release' && body.transfer !== null)) {
    return undecided('it rests on a change of keys or owner')
  }
  // Stops a record that is well signed, but by keys of the forger's own.
  const { device, approval } = claim.signer
  if (body.signer.device !== device || body.signer.approval !== approval) {
    return forged("it is not signed with the namespace's keys")
  }
  return { kind: 'valid', team: claim.team }
}

function judgeEndorsement(endorsement: Endorsement, team: Team | undefined): Verdict {
  // Stops a stranger from getting a namespace trusted by naming our team.
  if (endorsement.team !== team?.id || endorsement.teamKey !== team.signer.publicKey) {
    return undecided("it is not signed with this team's key")
  }
  if (endorsement.name === RESERVED_NAMESPACE) return forged('the name is reserved')
  return { kind: 'valid', team: team.id }
}

const forged = (reason: string): Verdict => ({ kind: 'forged', reason })
const undecided = (reason: string): Verdict => ({ kind: 'undecided', reason })
