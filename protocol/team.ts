/**
 * A team is a shared secret. Its code holds an 8-byte id and a 32-byte secret. The id names the
 * team in records and outlives a change of secret; every key is derived from both.
 */
import { hash, type KeyPair, keyPairFromSeed, SEED_BYTES, sameSecret } from './crypto.ts'
import { WoolError } from './error.ts'
import { decodeId } from './ids.ts'
import { decodeSecret, encodeSecret } from './secret-code.ts'

export interface Team {
  id: string
  code: string
  /** Signs endorsements, by which members learn which namespaces their teammates created. */
  signer: KeyPair
  /** Where members meet on the DHT. It reveals nothing of the secret. */
  topic: Buffer
  proofKey: Buffer
}

/** One end's view of a Noise connection. */
export interface Handshake {
  handshakeHash: Uint8Array
  isInitiator: boolean
}

const ID_BYTES = 8
export const TEAM_SEED_BYTES = ID_BYTES + SEED_BYTES

export function createTeam(seed: Buffer): Team {
  return {
    id: seed.toString('hex', 0, ID_BYTES),
    code: encodeSecret('team', seed),
    signer: keyPairFromSeed(hash('team/signer', '', seed)),
    topic: hash('team/topic', '', seed),
    proofKey: hash('team/proof-key', '', seed),
  }
}

export function parseTeamCode(code: string): Team {
  const seed = decodeSecret('team', code)
  if (seed?.length === TEAM_SEED_BYTES) return createTeam(seed)
  throw new WoolError('BAD_TEAM_CODE', {
    problem: 'That is not a whole team code: it was cut off or mistyped.',
    next: 'A member of the team can print it again with:',
    command: 'wool team code',
  })
}

/** The handshake hash stops a replay on another connection; the role stops an echo on this one. */
export function proveMembership(team: Team, { handshakeHash, isInitiator }: Handshake): string {
  const role = isInitiator ? 'initiator' : 'responder'
  return hash(`team/proof/${role}`, handshakeHash, team.proofKey).toString('hex')
}

/** Checks the proof that the other end of our connection sent. */
export function verifyMembership(team: Team, ours: Handshake, proof: string): boolean {
  const theirs = { handshakeHash: ours.handshakeHash, isInitiator: !ours.isInitiator }
  return sameSecret(Buffer.from(proveMembership(team, theirs)), Buffer.from(proof))
}

export function namespaceTopic(namespaceId: string): Buffer {
  return hash('namespace/topic', decodeId(namespaceId))
}
