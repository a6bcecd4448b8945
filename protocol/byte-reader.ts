/** Reads lines and runs of bytes from a stream, however it was cut into chunks. */
export class ByteReader {
  private readonly chunks: AsyncIterator<Buffer>
  private pending: Buffer = Buffer.alloc(0)

  constructor(chunks: AsyncIterable<Buffer>) {
    this.chunks = chunks[Symbol.asyncIterator]()
  }

  /** With its line feed. Undefined if there is none within `limit` bytes. */
  async line(limit: number): Promise<string | undefined> {
    for (;;) {
      const end = this.pending.subarray(0, limit).indexOf('\n')
      if (end >= 0) return this.shift(end + 1).toString()
      if (this.pending.length >= limit || !(await this.fill())) return undefined
    }
  }

  /** Fewer than `size` bytes if the stream ends first. */
  async *take(size: number): AsyncGenerator<Buffer> {
    for (let left = size; left > 0 && (this.pending.length > 0 || (await this.fill())); ) {
      const piece = this.shift(left)
      left -= piece.length
      if (piece.length > 0) yield piece
    }
  }

  private shift(size: number): Buffer {
    const piece = this.pending.subarray(0, size)
    this.pending = this.pending.subarray(size)
    return piece
  }

  private async fill(): Promise<boolean> {
    const { done, value } = await this.chunks.next()
    if (!done) this.pending = this.pending.length > 0 ? Buffer.concat([this.pending, value]) : value
    return !done
  }
}
