/** SSH's `string` of RFC 4251: a 32-bit big-endian length, then that many bytes. */

export function joinStrings(...strings: (Buffer | string)[]): Buffer {
  return Buffer.concat(
    strings.flatMap((string) => {
      const length = Buffer.alloc(4)
      length.writeUInt32BE(Buffer.byteLength(string))
      return [length, Buffer.from(string)]
    }),
  )
}

/** Empty unless the bytes are strings from end to end. */
export function splitStrings(bytes: Buffer): Buffer[] {
  const strings: Buffer[] = []
  for (let at = 0; at < bytes.length; ) {
    const end = at + 4 <= bytes.length ? at + 4 + bytes.readUInt32BE(at) : Infinity
    if (end > bytes.length) return []
    strings.push(bytes.subarray(at + 4, end))
    at = end
  }
  return strings
}

/** An `mpint` that is not negative, without the zero byte that says so. */
export function unsigned(mpint: Buffer): Buffer {
  return mpint[0] === 0 ? mpint.subarray(1) : mpint
}

export function padded(number: Buffer, size: number): Buffer {
  return Buffer.concat([Buffer.alloc(Math.max(0, size - number.length)), number])
}
