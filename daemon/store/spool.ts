import { createHash, randomUUID } from 'node:crypto'
import { type FileHandle, open, unlink } from 'node:fs/promises'
import { join } from 'node:path'
import { WoolError } from '../../protocol/error.ts'
import { formatBytes, MiB } from '../../protocol/limits.ts'
import { BLOCK_BYTES } from '../../protocol/wire.ts'
import { blocksOf, type Content } from './content.ts'

const MEMORY_BYTES = 2 * MiB
const READ_BYTES = 16 * BLOCK_BYTES

/**
 * Where bytes wait until their hash has been checked: in memory while they are few, then in a file
 * that has no name, so that not even a crash leaves it behind.
 */
export class Spool implements Content {
  size = 0
  private readonly hash = createHash('sha512')
  private chunks: Buffer[] = []
  private written = 0
  private file: FileHandle | undefined

  constructor(
    private readonly folder: string,
    private readonly subject: string,
    private readonly limit: number,
  ) {}

  get sha512(): string {
    return this.hash.copy().digest('hex')
  }

  /** Refuses now what would be refused after `size` more bytes. */
  expect(size: number): void {
    if (this.size + size <= this.limit) return
    throw new WoolError('TOO_LARGE', {
      subject: this.subject,
      problem: `${this.subject} is larger than ${formatBytes(this.limit)}, the most that wool takes.`,
    })
  }

  async write(chunk: Buffer): Promise<void> {
    this.expect(chunk.length)
    this.hash.update(chunk)
    this.chunks.push(chunk)
    this.size += chunk.length
    if (this.size - this.written > MEMORY_BYTES) await this.spill()
  }

  async *blocks(): AsyncGenerator<Buffer> {
    if (!this.file) return yield* blocksOf(this.joined())
    await this.spill()
    for (let at = 0; at < this.size; at += READ_BYTES) {
      const piece = Buffer.allocUnsafe(Math.min(READ_BYTES, this.size - at))
      const { bytesRead } = await this.file.read(piece, 0, piece.length, at)
      if (bytesRead < piece.length) throw new Error('A temporary file was cut short.')
      yield* blocksOf(piece)
    }
  }

  async bytes(): Promise<Buffer> {
    if (!this.file) return this.joined()
    const blocks: Buffer[] = []
    for await (const block of this.blocks()) blocks.push(block)
    return Buffer.concat(blocks)
  }

  async sha1(): Promise<string> {
    const hash = createHash('sha1')
    for await (const block of this.blocks()) hash.update(block)
    return hash.digest('hex')
  }

  async dispose(): Promise<void> {
    this.chunks = []
    await this.file?.close()
  }

  private joined(): Buffer {
    if (this.chunks.length !== 1) this.chunks = [Buffer.concat(this.chunks)]
    return this.chunks[0] as Buffer
  }

  private async spill(): Promise<void> {
    if (!this.file) {
      const path = join(this.folder, randomUUID())
      this.file = await open(path, 'ax+', 0o600)
      await unlink(path)
    }
    await this.file.appendFile(this.joined())
    this.chunks = []
    this.written = this.size
  }
}
