/**
 * Secrets that people copy by hand: `wool-<kind>-<format>-<z-base-32 of the secret and a checksum>`.
 * The checksum is the first five bytes of a hash, and catches a code that was cut off or mistyped.
 */
import z32 from 'z32'
import { hash } from './crypto.ts'
import { newerFormat } from './error.ts'

export type SecretKind = 'team' | 'recovery' | 'device' | 'transfer' | 'token'

const FORMAT = 1
const CHECKSUM_BYTES = 5

export function encodeSecret(kind: SecretKind, secret: Uint8Array): string {
  const checksum = hash(`code/${kind}`, secret).subarray(0, CHECKSUM_BYTES)
  return `wool-${kind}-${FORMAT}-${z32.encode(Buffer.concat([secret, checksum]))}`
}

export function decodeSecret(kind: SecretKind, typed: string): Buffer | undefined {
  const code = typed.toLowerCase().replace(/\s/g, '')
  const [, foundKind, format, text] = /^wool-([a-z]+)-(\d+)-([13-9a-km-uw-z]+)$/.exec(code) ?? []
  if (foundKind !== kind || text === undefined) return undefined
  if (Number(format) > FORMAT) throw newerFormat(`The ${kind} code`, Number(format), FORMAT)
  const secret = z32.decode(text).subarray(0, -CHECKSUM_BYTES)
  return encodeSecret(kind, secret) === code ? secret : undefined
}
