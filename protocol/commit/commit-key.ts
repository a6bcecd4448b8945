/** The public keys that a namespace lists for its commits. No error here quotes the file. */
import { createHash } from 'node:crypto'
import { WoolError } from '../error.ts'
import { detectEncoding } from '../json-text.ts'
import { LIMITS } from '../limits.ts'
import { readSshKey } from './ssh-key.ts'

export interface CommitKey {
  /** What a `keys` record holds. */
  text: string
  fingerprint: string
}

const PRIVATE_KEY = /PRIVATE KEY( BLOCK)? ?----|PuTTY-User-Key-File/
const GPG_START = '-----BEGIN PGP PUBLIC KEY BLOCK-----'
/** Anywhere in a line, as `allowed_signers` and `user.signingKey` put words before it. */
const SSH_KEY = /(?<![\w-])(?:ssh|ecdsa|sk)-[\w@.-]{1,64}[ \t]+AAAA\S*/g
const EXPORT = 'Give the .pub file of an SSH key, or the output of `gpg --armor --export KEY`.'

export async function parseCommitKey(bytes: Uint8Array, file: string): Promise<CommitKey> {
  // Not strictly, as a comment may be in any encoding.
  const text = new TextDecoder(detectEncoding(bytes)).decode(bytes)
  if (PRIVATE_KEY.test(text)) throw privateKey(file)
  const ssh = text.match(SSH_KEY) ?? []
  const gpg = text.split(GPG_START).slice(1)
  if (ssh.length + gpg.length > 1) throw severalKeys(file)
  const [line, block] = [ssh[0], gpg[0]]
  const key = line ? sshKey(line, file) : block && (await gpgKey(GPG_START + block, file))
  if (!key) throw badKey(file, 'holds no OpenSSH public key line and no armoured GPG public key')
  if (key.text.length <= LIMITS.commitKeyCharacters) return key
  throw badKey(
    file,
    `holds a key of ${key.text.length} characters, and a namespace can list ${LIMITS.commitKeyCharacters}`,
    'Export only the subkey that signs, with `gpg --armor --export SUBKEY!`.',
  )
}

/** A record may list any text. What is no key gets a name too, to be shown and removed by. */
export async function fingerprintOf(text: string): Promise<string> {
  if (text.includes(GPG_START)) {
    const { gpgFingerprint, readGpgKeys } = await import('./gpg-key.ts')
    const [key] = await readGpgKeys(text)
    if (key) return gpgFingerprint(key)
  }
  const hash = createHash('sha256').update(text).digest('hex')
  return readSshKey(text)?.fingerprint ?? `unreadable:${hash.slice(0, 32)}`
}

/** Without its comment, which names a user and a machine. */
function sshKey(line: string, file: string): CommitKey {
  const key = readSshKey(line)
  if (key)
    return { text: `${key.type} ${key.blob.toString('base64')}`, fingerprint: key.fingerprint }
  throw badKey(
    file,
    'holds an SSH key that is damaged, or of a type that wool does not check',
    'Use a plain Ed25519 or ECDSA key, or an RSA key of 2048 bits or more: no certificate or FIDO key.',
  )
}

async function gpgKey(armoured: string, file: string): Promise<CommitKey> {
  const { canSign, gpgFingerprint, minimalGpgKey, readGpgKeys } = await import('./gpg-key.ts')
  const [whole, ...others] = await readGpgKeys(armoured)
  if (!whole) throw badKey(file, 'holds a GPG key that is damaged')
  if ([whole, ...others].some((key) => key.isPrivate())) throw privateKey(file)
  if (others.length > 0) throw severalKeys(file)
  const key = minimalGpgKey(whole)
  if (await canSign(key)) return { text: key.armor(), fingerprint: gpgFingerprint(key) }
  throw badKey(
    file,
    'holds a GPG key that is revoked, damaged, too weak or not for signing',
    'Export the key that `git config user.signingKey` names: Ed25519, ECDSA, or RSA of 2048 bits or more.',
  )
}

function privateKey(file: string): WoolError {
  return badKey(file, 'holds a private key, which must stay with you. Nothing was published')
}

function severalKeys(file: string): WoolError {
  return badKey(file, 'holds more than one key', 'Put each in a file of its own.')
}

function badKey(file: string, flaw: string, next = EXPORT): WoolError {
  return new WoolError('BAD_KEY', { subject: file, problem: `${file} ${flaw}.`, next })
}
