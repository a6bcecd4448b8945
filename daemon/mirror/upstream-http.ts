import type { Dispatcher } from 'undici'
import { LIMITS } from '../../protocol/limits.ts'
import type { Transport, UpstreamPlan } from '../../protocol/upstreams.ts'
import { Fault } from './fault.ts'

export type Reply = Dispatcher.ResponseData

/** What all upstreams have in common. */
export interface Outbound {
  transport: Transport
  userAgent: string
  /** Marks this daemon's requests, so that it knows one that comes back to it. */
  via: string
}

export interface Request {
  headers: Record<string, string>
  /** Makes it a POST. */
  body?: Buffer
  /** Leaves the credentials out. */
  anonymous?: boolean
  signal: AbortSignal
}

const REDIRECTS = new Set([301, 302, 303, 307, 308])

/** Single requests to an upstream, over connections that are kept open. */
export class UpstreamHttp {
  private dispatcher: Promise<Dispatcher> | undefined

  constructor(
    private readonly plan: UpstreamPlan,
    private readonly outbound: Outbound,
    private readonly onDisconnect: () => void,
  ) {}

  async send(start: URL, { headers, body, anonymous, signal }: Request): Promise<Reply> {
    const dispatcher = await this.open()
    const { userAgent, via } = this.outbound
    const home = new URL(this.plan.url).origin
    let authorization = anonymous ? null : this.plan.authorization
    let url = start
    for (let hops = 0; hops <= LIMITS.redirects; hops++) {
      // For good: another site must not choose what the credentials are spent on.
      if (url.origin !== home) authorization = null
      const reply = await dispatcher.request({
        origin: url.origin,
        path: url.pathname + url.search,
        method: body ? 'POST' : 'GET',
        headers: {
          ...headers,
          'user-agent': userAgent,
          via,
          ...(authorization && { authorization }),
        },
        body,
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

  async close(): Promise<void> {
    await (await this.dispatcher)?.destroy()
  }

  /** undici takes a tenth of a second to load, which a starting daemon does not wait for. */
  private open(): Promise<Dispatcher> {
    this.dispatcher ??= import('./dispatcher.ts').then(({ createDispatcher }) =>
      createDispatcher(this.outbound.transport).on('disconnect', this.onDisconnect),
    )
    return this.dispatcher
  }
}

export function headerOf(reply: Reply, name: string): string | undefined {
  return [reply.headers[name]].flat()[0]
}

/** Reads off a short body, which keeps its connection fit for reuse. */
export function discard({ body }: Reply): void {
  body.dump({ limit: 64 * 1024, signal: AbortSignal.timeout(2000) }).catch(() => {})
}
