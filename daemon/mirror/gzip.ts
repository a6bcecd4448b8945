import { promisify } from 'node:util'
import { constants, gunzip, gunzipSync } from 'node:zlib'
import { KiB } from '../../protocol/limits.ts'

/** Level 6 would take twice as long, for packuments that are 12% smaller. */
export const PACKING = { level: 3 }

/** Below this, the trip to another thread costs more than the work. */
const INLINE_BYTES = 256 * KiB

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b
}

/** By gzip's trailer, which is only a hint unless we wrote it. */
export function plainSize(bytes: Buffer): number {
  const trailer = isGzip(bytes) && bytes.length > 4 ? bytes.readUInt32LE(bytes.length - 4) : 0
  return Math.max(bytes.length, trailer)
}

/** Has zlib unpack into one buffer of the right size. */
export function inOnePiece(gzip: Buffer): { chunkSize: number } {
  return { chunkSize: Math.max(constants.Z_MIN_CHUNK, plainSize(gzip) + 1) }
}

/** For what this daemon packed, and so needs no limit. */
export async function unpackOwn(gzip: Buffer): Promise<Buffer> {
  return (plainSize(gzip) > INLINE_BYTES ? promisify(gunzip) : gunzipSync)(gzip, inOnePiece(gzip))
}
