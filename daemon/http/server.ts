import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { CONTROL_PATH } from '../../protocol/control.ts'
import { codeOf, toFailure, WoolError } from '../../protocol/error.ts'
import { formatAddress } from '../../protocol/settings.ts'
import { within } from '../async/within.ts'
import { listen } from '../listen.ts'
import type { Log } from '../log.ts'
import { RequestCounts } from '../metrics/request-counts.ts'
import { diskFull, isDiskFull } from '../store/room.ts'
import type { Gate } from './gate.ts'
import { segmentsOf } from './npm-path.ts'
import { sendFailure } from './reply.ts'
import type { Visit } from './visit.ts'

export interface Routes {
  npm(visit: Visit): Promise<void>
  control(operation: string, visit: Visit): Promise<void>
  /** The last npm client has closed its last connection. */
  clientsLeft(): void
}

/** Longer than any client keeps an idle connection, so that it is never we who close one under it. */
const KEEP_ALIVE_MS = 75_000
const DRAIN_MS = 2000

/** The daemon's one HTTP port. It binds first, as its address goes into what the rest stores. */
export class HttpServer {
  readonly requests = new RequestCounts()
  private readonly server: Server = createServer(
    // No limit on a request's time: a bundle that is being imported may be as large as the disk.
    { keepAliveTimeout: KEEP_ALIVE_MS, noDelay: true, requestTimeout: 0, headersTimeout: 60_000 },
    (request, response) => void this.handle(request, response),
  )
  private readonly clients = new Set<Socket>()
  private routes: Routes | undefined

  constructor(
    private readonly gate: Gate,
    private readonly log: Log,
  ) {}

  /** Resolves to the URL by which this machine reaches it. */
  async listen(host: string, port: number): Promise<string> {
    const bound = await listen(this.server, { host, port, flag: '--port' })
    const everywhere = host === '0.0.0.0' || host === '::'
    return `http://${formatAddress({ host: everywhere ? '127.0.0.1' : host, port: bound })}`
  }

  serve(routes: Routes): void {
    this.routes = routes
  }

  /** Lets requests that are under way finish, within reason. */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.server.close(resolve))
    const sweep = setInterval(() => this.server.closeIdleConnections(), 20)
    await within(closed, DRAIN_MS)
    clearInterval(sweep)
    this.server.closeAllConnections()
  }

  private async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const startedAt = performance.now()
    try {
      await this.route(request, response)
    } catch (error) {
      const failure = toFailure(
        isDiskFull(error) && !(error instanceof WoolError) ? diskFull() : error,
      )
      const clientLeft = ['ERR_STREAM_PREMATURE_CLOSE', 'ECONNRESET'].includes(codeOf(error) ?? '')
      if (failure.code === 'UNAVAILABLE' || failure.code === 'DISK_FULL')
        this.log.warn(failure.problem)
      else if (failure.code === 'UNEXPECTED_ERROR' && !clientLeft) {
        this.log.error({ err: error, path: request.url?.split('?')[0] }, 'a request failed')
      }
      if (response.headersSent) response.destroy()
      else sendFailure(response, failure)
    }
    this.requests.count(request, response.statusCode, performance.now() - startedAt)
  }

  private async route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { gate, routes } = this
    const origin = gate.originOf(request)
    if (!routes) throw new WoolError('UNAVAILABLE', { problem: 'The daemon is still starting.' })
    const [path = '', query = ''] = (request.url ?? '').split('?', 2)
    const segments = segmentsOf(path)
    const visit: Visit = {
      request,
      response,
      segments,
      query,
      origin,
      isStranger: gate.isStranger(request),
    }

    if (path.startsWith(CONTROL_PATH)) {
      gate.requireToken(request)
      return routes.control(path.slice(CONTROL_PATH.length), visit)
    }
    if (segments[0] !== '-') this.track(request.socket, routes)
    return routes.npm(visit)
  }

  private track(socket: Socket, routes: Routes): void {
    if (this.clients.has(socket)) return
    this.clients.add(socket)
    socket.once('close', () => {
      this.clients.delete(socket)
      if (this.clients.size === 0) routes.clientsLeft()
    })
  }
}
