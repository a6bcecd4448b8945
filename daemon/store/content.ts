import { createHash } from 'node:crypto'
import { BLOCK_BYTES } from '../../protocol/wire.ts'
import type { BlobRef } from './rows.ts'

/** Bytes on their way into a drive. */
export interface Content extends BlobRef {
  /** Each but the last has `BLOCK_BYTES`. */
  blocks(): AsyncIterable<Buffer> | Iterable<Buffer>
}

export interface WholeContent extends Content {
  bytes: Buffer
}

export function contentOf(bytes: Buffer, sha512 = sha512Of(bytes)): WholeContent {
  return { sha512, size: bytes.length, bytes, blocks: () => blocksOf(bytes) }
}

export function sha512Of(bytes: Buffer): string {
  return createHash('sha512').update(bytes).digest('hex')
}

export function blockCount(size: number): number {
  return Math.ceil(size / BLOCK_BYTES)
}

export function* blocksOf(bytes: Buffer): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += BLOCK_BYTES) yield bytes.subarray(at, at + BLOCK_BYTES)
}
