import type { Manifest } from 'hypercore'
import { hash } from '../../protocol/crypto.ts'

/**
 * A core's key is derived from its writer and its purpose, and never taken on a peer's word.
 * Otherwise a peer could name a team-only core as its own, and have us replicate it to them.
 */
export function coreManifest(writer: Buffer, label: string): Manifest {
  return { version: 1, signers: [{ publicKey: writer, namespace: hash('core/1', label) }] }
}
