/**
 * OpenSSH's PROTOCOL.sshsig: `SSHSIG`, the version 1, and five strings: the public key, the
 * namespace, a reserved one, the name of a hash, and the signature. What is signed is `SSHSIG` and
 * four strings: the three in the middle, and the message's hash.
 */
import { createHash } from 'node:crypto'
import { isSignedBy, readSshKey } from './ssh-key.ts'
import { joinStrings, splitStrings } from './ssh-wire.ts'

const ARMOUR = /^-----BEGIN SSH SIGNATURE-----\n([A-Za-z0-9+/=\n]+)-----END SSH SIGNATURE-----\n?$/
const MAGIC = Buffer.from('SSHSIG')
const START = Buffer.concat([MAGIC, Buffer.from([0, 0, 0, 1])])

/** The fingerprint of the one among `keys` that signed `message` for git. */
export function sshSigner(
  armoured: string,
  message: Buffer,
  keys: readonly string[],
): string | undefined {
  const bytes = Buffer.from(ARMOUR.exec(armoured)?.[1] ?? '', 'base64')
  if (!bytes.subarray(0, START.length).equals(START)) return undefined
  const [blob, namespace, , hashName, signature, extra] = splitStrings(bytes.subarray(START.length))
  const hash = String(hashName)
  if (!blob || !signature || extra || (hash !== 'sha256' && hash !== 'sha512')) return undefined
  // Else a signature on a file or a mail, made with the same key, could pass for one on a commit.
  if (String(namespace) !== 'git') return undefined
  const key = keys.map(readSshKey).find((listed) => listed?.blob.equals(blob))
  const signed = joinStrings('git', '', hash, createHash(hash).update(message).digest())
  return key && isSignedBy(key, Buffer.concat([MAGIC, signed]), signature)
    ? key.fingerprint
    : undefined
}
