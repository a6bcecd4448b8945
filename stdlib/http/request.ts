import type { IncomingMessage } from 'node:http'
import { MAX_BYTES, type Message, readMessage } from './body.ts'

export interface RequestOptions {
  /** GET by default. */
  method?: string
  headers?: Record<string, string>
  body?: string | Uint8Array
  /** For the whole exchange. 30 s by default. */
  timeoutMs?: number
  /** Of the reply's body. 64 MiB by default. */
  maxBytes?: number
  /** Is told each URL before it is asked for, redirects included, and may throw to stop there. */
  beforeEach?: (url: string) => void
}

export interface Reply extends Message {
  /** After any redirects. */
  url: string
  status: number
  /** The status is in the 200s. */
  ok: boolean
}

const MAX_REDIRECTS = 10
const REDIRECTS = [301, 302, 303, 307, 308]
const FOR_ONE_ORIGIN = /^(?:authorization|cookie|host)$/i

/** Follows redirects. Any status is a reply: only a failure to get one rejects. */
export async function request(url: string, options: RequestOptions = {}): Promise<Reply> {
  const { timeoutMs = 30_000, maxBytes = MAX_BYTES, beforeEach } = options
  const signal = AbortSignal.timeout(timeoutMs)
  let { method = 'GET', headers = {}, body } = options
  let target = new URL(url)
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    beforeEach?.(target.href)
    const reply = await send(target, { method, headers, body }, signal)
    const { statusCode: status = 0 } = reply
    try {
      if (!REDIRECTS.includes(status) || !reply.headers.location) {
        const message = await readMessage(reply, maxBytes)
        return { ...message, url: target.href, status, ok: status >= 200 && status < 300 }
      }
    } finally {
      reply.destroy()
    }
    const next = new URL(reply.headers.location, target)
    const without = (pattern: RegExp): Record<string, string> =>
      Object.fromEntries(Object.entries(headers).filter(([name]) => !pattern.test(name)))
    if (next.origin !== target.origin) headers = without(FOR_ONE_ORIGIN)
    if (status < 307 && method !== 'HEAD')
      [method, body, headers] = ['GET', undefined, without(/^content-/i)]
    target = next
  }
  throw new Error(`${url} redirects more than ${MAX_REDIRECTS} times.`)
}

export function get(url: string, options: RequestOptions = {}): Promise<Reply> {
  return request(url, { ...options, method: 'GET' })
}

export function post(
  url: string,
  body: string | Uint8Array,
  options: RequestOptions = {},
): Promise<Reply> {
  return request(url, { ...options, method: 'POST', body })
}

async function send(
  url: URL,
  { method, headers, body }: RequestOptions,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const client = url.protocol === 'https:' ? await import('node:https') : await import('node:http')
  return new Promise((resolve, reject) => {
    client.request(url, { method, headers, signal }, resolve).on('error', reject).end(body)
  })
}
