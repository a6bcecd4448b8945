import type { IncomingMessage } from 'node:http'
import { WoolError } from '../../protocol/error.ts'
import { formatBytes } from '../../protocol/limits.ts'

/** Unlike the request's own iterator, this leaves the socket open to say why we stopped reading. */
export function chunksOf(request: IncomingMessage): AsyncIterable<Buffer> {
  return request.iterator({ destroyOnReturn: false })
}

export async function readJson(request: IncomingMessage, limit: number): Promise<unknown> {
  const chunks: Buffer[] = []
  let size = 0
  if (Number(request.headers['content-length']) > limit) throw tooLarge(limit)
  for await (const chunk of chunksOf(request)) {
    size += chunk.length
    if (size > limit) throw tooLarge(limit)
    chunks.push(chunk)
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString() || '{}')
  } catch {
    throw new WoolError('BAD_REQUEST', { problem: 'The body of the request is not JSON.' })
  }
}

function tooLarge(limit: number): WoolError {
  return new WoolError('TOO_LARGE', {
    problem: `The request is larger than ${formatBytes(limit)}, the most that this route takes.`,
  })
}
