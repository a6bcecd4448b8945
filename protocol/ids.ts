/** Ids of records, namespaces and peers: 32 bytes as 52 characters of z-base-32. */
import z32 from 'z32'
import { WoolError } from './error.ts'

// The last character holds a single bit, so one id has one spelling.
export const ID_PATTERN = /^[13-9a-km-uw-z]{51}[yo]$/

export const encodeId = (bytes: Uint8Array): string => z32.encode(bytes)
export const decodeId = (id: string): Buffer => z32.decode(id)

/** Reads an id as people pass it on: in either case, perhaps broken up by dashes or spaces. */
export function parseId(typed: string): string {
  const id = typed.toLowerCase().replace(/[\s-]/g, '')
  if (ID_PATTERN.test(id)) return id
  throw new WoolError('BAD_NAME', {
    problem: `${JSON.stringify(typed)} is not a namespace id, which has 52 letters and digits.`,
    next: 'Its owner can print the whole id with:',
    command: 'wool namespace list',
  })
}
