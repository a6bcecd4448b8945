/** Below this many bytes, a loop is quicker than a call that makes a view. */
const SHORT = 64

/** A buffer that grows as it is added to, and is used again once it has been emptied. */
export class ByteSink {
  /** Set it back to undo what was added since. */
  length = 0
  private bytes: Buffer

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafe(capacity)
  }

  /** Good only until the next change. */
  get view(): Buffer {
    return this.bytes.subarray(0, this.length)
  }

  copy(source: Buffer, start = 0, end = source.length): void {
    const at = this.reserve(end - start)
    const { bytes } = this
    if (end - start < SHORT)
      for (let i = start; i < end; i++) bytes[at + i - start] = source[i] as number
    else bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), at)
  }

  ascii(text: string): void {
    const at = this.reserve(text.length)
    const { bytes } = this
    for (let i = 0; i < text.length; i++) bytes[at + i] = text.charCodeAt(i)
  }

  json(value: unknown): void {
    this.copy(Buffer.from(JSON.stringify(value)))
  }

  /** Drops the first `count` bytes. */
  shift(count: number): void {
    this.bytes.copyWithin(0, count, this.length)
    this.length -= count
  }

  private reserve(count: number): number {
    const at = this.length
    this.length += count
    if (this.length > this.bytes.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.length, 2 * this.bytes.length))
      this.bytes.copy(larger, 0, 0, at)
      this.bytes = larger
    }
    return at
  }
}
