import { setTimeout as sleep } from 'node:timers/promises'
import { hash } from '../../protocol/crypto.ts'
import { messageOf, WoolError } from '../../protocol/error.ts'
import { KiB } from '../../protocol/limits.ts'
import type { Share } from '../../protocol/settings.ts'
import { hedge } from '../async/hedge.ts'
import type { Log } from '../log.ts'
import type { Spool } from '../store/spool.ts'
import { Fault } from './fault.ts'
import { Transfer } from './transfer.ts'
import { PROBE_MS, UpstreamHealth } from './upstream-health.ts'
import { discard, headerOf, type Reply, UpstreamHttp } from './upstream-http.ts'

export interface UpstreamConfig {
  url: string
  share: Share
}

export interface Download<T> {
  subject: string
  /** Relative to the upstream, or a whole URL on its site. */
  path: string
  headers: Record<string, string>
  newSpool(): Spool
  /** Only for content with a known hash, which would show up a bad splice. */
  resume?: boolean
  attempts?: number
  signal?: AbortSignal
  /** Throws a `Fault` to have the download tried again. Otherwise the spool is its to dispose of. */
  check(content: Spool, etag: string | undefined): Promise<T>
}

export type Fetched<T> = { value: T } | 'unchanged' | 'missing'

const ATTEMPTS = 12
const RETRY_MS = { first: 25, last: 500 }
/** Under yarn's 30 s, the shortest time-out of any client. Every 64 KiB received adds a second. */
const DEADLINE_MS = 25_000
const BYTES_PER_EXTRA_SECOND = 64 * KiB
const HEDGES = 5
const MIN_HEDGE_MS = 250

/** One npm registry. Its faults are retried here, out of the client's sight. */
export class Upstream {
  /** How peers name it, without showing its address. */
  readonly id: string
  readonly url: string
  readonly share: Share
  readonly health: UpstreamHealth
  private readonly http: UpstreamHttp
  private readonly closing = new AbortController()
  /** A moving average of the time to a reply's first byte. */
  private latency = 150

  constructor({ url, share }: UpstreamConfig, userAgent: string, log: Log) {
    this.id = hash('upstream', url).toString('hex', 0, 16)
    this.url = url
    this.share = share
    this.health = new UpstreamHealth(
      (signal) => this.ping(signal),
      (up) =>
        log.info({ upstream: url }, up ? 'the upstream is back' : 'the upstream is unreachable'),
    )
    this.http = new UpstreamHttp(userAgent, () => this.health.doubt())
  }

  async download<T>(download: Download<T>): Promise<Fetched<T>> {
    const transfer = new Transfer(download.newSpool)
    const stop = new AbortController()
    const startedAt = performance.now()
    const timeLeft = (): number =>
      startedAt +
      DEADLINE_MS +
      (1000 * transfer.furthest) / BYTES_PER_EXTRA_SECOND -
      performance.now()
    const watch = setInterval(() => {
      const overdue = performance.now() - startedAt > PROBE_MS && transfer.furthest === 0
      if (timeLeft() <= 0 || (overdue && this.health.isDown))
        stop.abort(new Error('it did not answer in time'))
      else if (this.closing.signal.aborted) stop.abort()
    }, 250)
    const signal = download.signal ? AbortSignal.any([stop.signal, download.signal]) : stop.signal
    let fetched: Fetched<T> | undefined
    try {
      for (let attempt = 1; ; attempt++) {
        try {
          fetched = await this.attempt(download, transfer, attempt, signal)
          return fetched
        } catch (error) {
          if (!(error instanceof Fault)) throw error
          if (signal.aborted) throw this.unavailable(download.subject, signal.reason)
          this.health.doubt()
          const backoff = Math.min(RETRY_MS.last, RETRY_MS.first * 2 ** (attempt - 1))
          const pause = error.retryAfter + backoff * (0.5 + Math.random() / 2)
          const spent = attempt >= (download.attempts ?? ATTEMPTS) || pause > timeLeft()
          if (
            spent ||
            (attempt > 1 && !error.retryAfter && !(await this.health.isReachable(PROBE_MS)))
          ) {
            throw this.unavailable(download.subject, error)
          }
          await sleep(pause)
        }
      }
    } finally {
      clearInterval(watch)
      if (typeof fetched !== 'object') await transfer.spool.dispose()
    }
  }

  close(): Promise<void> {
    this.closing.abort()
    return this.http.close()
  }

  private async attempt<T>(
    download: Download<T>,
    transfer: Transfer,
    attempt: number,
    signal: AbortSignal,
  ): Promise<Fetched<T>> {
    const headers = { ...download.headers, ...(download.resume && transfer.resumption()) }
    const reply = await this.firstReply(download.path, headers, signal)
    if (!isAnswer(reply)) {
      discard(reply)
      if (reply.statusCode === 416) await transfer.restart()
      throw faultOf(reply)
    }
    this.health.heard()
    if (reply.statusCode !== 200 && reply.statusCode !== 206) {
      discard(reply)
      if (reply.statusCode === 304) return 'unchanged'
      if (reply.statusCode === 404 || reply.statusCode === 410) return 'missing'
      throw this.refused(download.subject, reply.statusCode)
    }
    await transfer.receive(reply, attempt * Math.max(1500, 10 * this.latency))
    try {
      return { value: await download.check(transfer.spool, transfer.etag) }
    } catch (error) {
      await transfer.restart()
      throw error
    }
  }

  private firstReply(
    path: string,
    headers: Record<string, string>,
    signal: AbortSignal,
  ): Promise<Reply> {
    return hedge({
      attempts: HEDGES,
      delay: Math.max(MIN_HEDGE_MS, 4 * this.latency),
      signal,
      onStall: () => {
        this.health.doubt()
        void this.health.isReachable(0)
      },
      attempt: async (_, attemptSignal) => {
        const sentAt = performance.now()
        try {
          const reply = await this.http.get(new URL(path, this.url), headers, attemptSignal)
          this.latency += (performance.now() - sentAt - this.latency) / 8
          return reply
        } catch (error) {
          throw new Fault(messageOf(error))
        }
      },
    })
  }

  private async ping(signal: AbortSignal): Promise<void> {
    const url = new URL('-/ping', this.url)
    const reply = await this.http
      .get(url, { accept: 'application/json' }, signal)
      .catch(() => undefined)
    if (!reply) return
    discard(reply)
    if (isAnswer(reply) || reply.statusCode === 429) this.health.heard()
  }

  unavailable(subject: string, cause: unknown): WoolError {
    return new WoolError('UNAVAILABLE', {
      subject,
      problem: `${subject} is not held here or by a teammate in reach, and the upstream ${this.url} failed (${messageOf(cause)}).`,
      next: 'Try again when the upstream is back, or when a teammate who has it is online. To see who is:',
      command: 'wool peers',
    })
  }

  private refused(subject: string, status: number): WoolError {
    return new WoolError('UPSTREAM_REFUSED', {
      subject,
      problem: `The upstream ${this.url} refused ${subject} with status ${status}.`,
      next: 'Check that it lets this machine read that package.',
    })
  }
}

/** True for the registry's own word, whether yes or no. False for what may go better next time. */
function isAnswer(reply: Reply): boolean {
  const status = reply.statusCode
  // A captive portal answers everything with a web page.
  if (status === 200) return !headerOf(reply, 'content-type')?.startsWith('text/html')
  if (status === 206 || status === 304) return true
  return status >= 400 && status < 500 && ![407, 408, 416, 425, 429].includes(status)
}

function faultOf(reply: Reply): Fault {
  if (reply.statusCode === 200) return new Fault('it sent a web page, as a captive portal does')
  const header = headerOf(reply, 'retry-after') ?? ''
  const wait = /^\d+$/.test(header) ? 1000 * Number(header) : Date.parse(header) - Date.now()
  return new Fault(`status ${reply.statusCode}`, Math.max(0, wait || 0))
}
