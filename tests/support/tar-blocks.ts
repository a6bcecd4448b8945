// Tar streams made block by block, with whatever is wrong with them left in.
import { gzipSync } from 'node:zlib'

export const END = Buffer.alloc(1024)

/** `patch` has text to write over the header, by offset, before its checksum is taken. */
export function entry(path, { type = '0', content = '', size, link = '', patch = {} } = {}) {
  const data = Buffer.from(content)
  const header = Buffer.alloc(512)
  Buffer.from(path).copy(header, 0, 0, 100)
  const octal = (size ?? data.length).toString(8).padStart(11, '0')
  const fields = { 100: '0000644', 124: octal, 156: type, 157: link, 257: 'ustar\u000000' }
  for (const [at, text] of Object.entries({ ...fields, ...patch }))
    header.write(text, +at, 'latin1')
  return Buffer.concat([withChecksum(header), data, Buffer.alloc(-data.length & 511)])
}

export function withChecksum(header) {
  const sum = header.fill(' ', 148, 156).reduce((total, byte) => total + byte, 0)
  header.write(`${sum.toString(8).padStart(6, '0')}\0`, 148)
  return header
}

export function pax(records, type = 'x') {
  const lines = Object.entries(records).map(([keyword, value]) => {
    const rest = Buffer.byteLength(` ${keyword}=${value}\n`)
    return `${rest + String(rest + String(rest).length).length} ${keyword}=${value}\n`
  })
  return entry('PaxHeader', { type, content: lines.join('') })
}

export const longName = (path) => entry('././@LongLink', { type: 'L', content: `${path}\0` })

export const packageJson = (json = { name: '@acme/a', version: '1.0.0' }) =>
  entry('package/package.json', { content: JSON.stringify(json) })

export const gzipped = (...blocks) => gzipSync(Buffer.concat(blocks), { level: 1 })

export async function* inChunks(bytes, step = 65_536) {
  for (let at = 0; at < bytes.length; at += step) yield bytes.subarray(at, at + step)
}
