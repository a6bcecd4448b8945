/** OpenSSH public keys: Ed25519 (RFC 8709), ECDSA (RFC 5656) and RSA (RFC 8332). Node verifies. */
import { createHash, createPublicKey, type JsonWebKey, type KeyObject, verify } from 'node:crypto'
import { padded, splitStrings, unsigned } from './ssh-wire.ts'

export interface SshKey {
  type: string
  blob: Buffer
  /** As `ssh-keygen -l` prints it. */
  fingerprint: string
  key: KeyObject
}

const CURVES = new Map([
  ['ecdsa-sha2-nistp256', { crv: 'P-256', size: 32, hash: 'sha256' }],
  ['ecdsa-sha2-nistp384', { crv: 'P-384', size: 48, hash: 'sha384' }],
  ['ecdsa-sha2-nistp521', { crv: 'P-521', size: 66, hash: 'sha512' }],
])
/** Not `ssh-rsa`, which signs with SHA-1. */
const RSA_HASHES = new Map([
  ['rsa-sha2-256', 'sha256'],
  ['rsa-sha2-512', 'sha512'],
])
const RSA_BITS = 2048

/** From `<type> <base64> [comment]`. Undefined if it is damaged, weak or of another type. */
export function readSshKey(line: string): SshKey | undefined {
  const [type = '', base64 = ''] = line.trim().split(/\s+/, 2)
  const blob = Buffer.from(base64, 'base64')
  const [name, ...fields] = splitStrings(blob)
  const jwk = name?.toString() === type && jwkOf(type, fields)
  if (!jwk) return undefined
  try {
    const key = createPublicKey({ key: jwk, format: 'jwk' })
    if ((key.asymmetricKeyDetails?.modulusLength ?? RSA_BITS) < RSA_BITS) return undefined
    const hash = createHash('sha256').update(blob).digest('base64')
    return { type, blob, key, fingerprint: `SHA256:${hash.replace('=', '')}` }
  } catch {
    return undefined
  }
}

/** `signature` is two strings: the algorithm's name, and its output. */
export function isSignedBy({ type, key }: SshKey, data: Buffer, signature: Buffer): boolean {
  const [name, output, extra] = splitStrings(signature)
  if (!name || !output || extra) return false
  if (type === 'ssh-rsa') {
    const hash = RSA_HASHES.get(name.toString())
    const size = Math.ceil((key.asymmetricKeyDetails?.modulusLength ?? 0) / 8)
    return hash !== undefined && verify(hash, data, key, padded(output, size))
  }
  if (name.toString() !== type) return false
  const curve = CURVES.get(type)
  if (!curve) return verify(null, data, key, output)
  const numbers = splitStrings(output).map((number) => padded(unsigned(number), curve.size))
  if (numbers.length !== 2 || numbers.some(({ length }) => length !== curve.size)) return false
  return verify(curve.hash, data, { key, dsaEncoding: 'ieee-p1363' }, Buffer.concat(numbers))
}

function jwkOf(type: string, [first, second, extra]: Buffer[]): JsonWebKey | undefined {
  const text = (bytes: Buffer): string => bytes.toString('base64url')
  if (!first || extra) return undefined
  if (!second)
    return type === 'ssh-ed25519' ? { kty: 'OKP', crv: 'Ed25519', x: text(first) } : undefined
  if (type === 'ssh-rsa') return { kty: 'RSA', e: text(unsigned(first)), n: text(unsigned(second)) }
  const curve = CURVES.get(type)
  // A point is the byte 4, then x and y.
  if (!curve || type !== `ecdsa-sha2-${first}` || second[0] !== 4) return undefined
  const [x, y] = [second.subarray(1, 1 + curve.size), second.subarray(1 + curve.size)]
  return y.length === curve.size ? { kty: 'EC', crv: curve.crv, x: text(x), y: text(y) } : undefined
}
