import type { IncomingMessage } from 'node:http'

export const MAX_BYTES = 64 * 1024 * 1024

/** A message that has been read to its end. */
export interface Message {
  /** By lower-case name. Repeats are joined with commas. */
  headers: Record<string, string>
  bytes: Uint8Array
  text(): string
  json(): unknown
}

export async function readMessage(message: IncomingMessage, maxBytes: number): Promise<Message> {
  const pieces: Buffer[] = []
  let size = 0
  for await (const piece of message.iterator({ destroyOnReturn: false })) {
    size += piece.length
    if (size > maxBytes) throw new RangeError(`The body is over maxBytes, which is ${maxBytes}.`)
    pieces.push(piece)
  }
  const bytes = new Uint8Array(Buffer.concat(pieces))
  const text = (): string => new TextDecoder().decode(bytes)
  const headers = Object.entries(message.headers).map(([name, value]) => [
    name,
    [value].flat().join(', '),
  ])
  return { headers: Object.fromEntries(headers), bytes, text, json: () => JSON.parse(text()) }
}
