/**
 * The primitives, all libsodium's. Every hash and signature takes a domain, so that bytes made for
 * one purpose are never valid for another: the input is `wool/<domain>`, a zero byte, then the data.
 */
import sodium from 'libsodium-wrappers'

await sodium.ready

export interface KeyPair {
  /** Hex. */
  publicKey: string
  secretKey: Uint8Array
}

export const SEED_BYTES = 32

/** BLAKE2b-256, keyed when a key is given. */
export function hash(domain: string, data: Uint8Array | string, key?: Uint8Array): Buffer {
  return Buffer.from(sodium.crypto_generichash(32, withDomain(domain, data), key ?? null))
}

export function keyPairFromSeed(seed: Uint8Array): KeyPair {
  const { publicKey, privateKey } = sodium.crypto_sign_seed_keypair(seed)
  return { publicKey: sodium.to_hex(publicKey), secretKey: privateKey }
}

/** Ed25519, detached, as hex. */
export function sign(domain: string, data: Uint8Array, keyPair: KeyPair): string {
  return sodium.to_hex(sodium.crypto_sign_detached(withDomain(domain, data), keyPair.secretKey))
}

export function verify(
  domain: string,
  data: Uint8Array,
  signature: string,
  publicKey: string,
): boolean {
  return sodium.crypto_sign_verify_detached(
    sodium.from_hex(signature),
    withDomain(domain, data),
    sodium.from_hex(publicKey),
  )
}

/** XSalsa20-Poly1305. A nonce has 24 bytes and is never used twice with one key. */
export function seal(secret: Uint8Array, nonce: Uint8Array, key: Uint8Array): Buffer {
  return Buffer.from(sodium.crypto_secretbox_easy(secret, nonce, key))
}

export function unseal(box: Uint8Array, nonce: Uint8Array, key: Uint8Array): Buffer | undefined {
  try {
    return Buffer.from(sodium.crypto_secretbox_open_easy(box, nonce, key))
  } catch {
    return undefined
  }
}

/** Compares in constant time. */
export function sameSecret(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && sodium.memcmp(a, b)
}

function withDomain(domain: string, data: Uint8Array | string): Buffer {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data
  return Buffer.concat([Buffer.from(`wool/${domain}\0`), bytes])
}
