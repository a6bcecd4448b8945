import { Agent, type Dispatcher, request } from 'undici'
import { LIMITS } from '../../protocol/limits.ts'
import { Fault } from './fault.ts'

export type Reply = Dispatcher.ResponseData

const REDIRECTS = new Set([301, 302, 303, 307, 308])

/** Single requests to an upstream, over connections that are kept open. */
export class UpstreamHttp {
  private readonly agent = new Agent({
    keepAliveTimeout: 30_000,
    headersTimeout: 0,
    bodyTimeout: 0,
  })

  constructor(
    private readonly userAgent: string,
    onDisconnect: () => void,
  ) {
    this.agent.on('disconnect', onDisconnect)
  }

  async get(start: URL, headers: Record<string, string>, signal: AbortSignal): Promise<Reply> {
    let url = start
    for (let hops = 0; hops <= LIMITS.redirects; hops++) {
      const reply = await request(url, {
        dispatcher: this.agent,
        headers: { ...headers, 'user-agent': this.userAgent },
        signal,
      })
      // An aborted body that nobody is reading has nobody to tell.
      reply.body.on('error', () => {})
      const location = headerOf(reply, 'location')
      if (!REDIRECTS.has(reply.statusCode) || !location) return reply
      discard(reply)
      url = new URL(location, url)
      if (url.protocol !== 'https:' && start.protocol === 'https:') {
        throw new Fault('it redirected from https to plain http')
      }
    }
    throw new Fault(`it redirected more than ${LIMITS.redirects} times`)
  }

  close(): Promise<void> {
    return this.agent.destroy()
  }
}

export function headerOf(reply: Reply, name: string): string | undefined {
  return [reply.headers[name]].flat()[0]
}

/** Reads off a short body, which keeps its connection fit for reuse. */
export function discard({ body }: Reply): void {
  body.dump({ limit: 64 * 1024, signal: AbortSignal.timeout(2000) }).catch(() => {})
}
