import { randomBytes } from 'node:crypto'
import { chmod, readFile } from 'node:fs/promises'
import type { IncomingMessage } from 'node:http'
import { isIP } from 'node:net'
import { hostname } from 'node:os'
import writeFileAtomic from 'write-file-atomic'
import { sameSecret } from '../../protocol/crypto.ts'
import { WoolError } from '../../protocol/error.ts'
import { isLoopback } from '../../protocol/settings.ts'

const HOST = /^(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?$/i

/** Who may use the HTTP port, and for what. */
export class Gate {
  /** The `Via` header of this daemon's own requests. */
  readonly via = `1.1 wool-${randomBytes(8).toString('hex')}`
  private readonly names: Set<string>

  private constructor(
    private readonly bearer: Buffer,
    host: string,
  ) {
    const outward = isLoopback(host) ? [] : [host, hostname(), `${hostname()}.local`]
    this.names = new Set(['localhost', ...outward].map((name) => name.toLowerCase()))
  }

  static async open(tokenFile: string, host: string): Promise<Gate> {
    let token = (await readFile(tokenFile, 'utf8').catch(() => '')).trim()
    if (!/^[!-~]{32,}$/.test(token)) {
      token = `wool_${randomBytes(32).toString('base64url')}`
      await writeFileAtomic(tokenFile, token, { mode: 0o600 })
    }
    await chmod(tokenFile, 0o600)
    return new Gate(Buffer.from(`Bearer ${token}`), host)
  }

  /**
   * The address that the client used, for building links. A web page that has pointed its own name
   * at this machine sends that name, so only ours and bare addresses are let in.
   */
  originOf(request: IncomingMessage): string {
    const { host = '', 'sec-fetch-site': site } = request.headers
    if (request.headers.via?.includes(this.via)) {
      throw new WoolError('LOOP_DETECTED', { problem: 'This daemon is its own upstream.' })
    }
    const [, v6, plain] = HOST.exec(host) ?? []
    const name = (v6 ?? plain ?? '').toLowerCase()
    if (!isIP(name) && !this.names.has(name)) {
      throw new WoolError('FORBIDDEN', {
        problem: `This daemon does not answer to the name ${JSON.stringify(host.slice(0, 100))}.`,
        next: 'Use its IP address, or start it with that name as --host.',
      })
    }
    if (site === 'cross-site' || site === 'same-site') {
      throw new WoolError('FORBIDDEN', { problem: 'Web pages may not use this daemon.' })
    }
    return `http://${host}`
  }

  /** Another machine with no token, which gets only what a stranger on the LAN would. */
  isStranger(request: IncomingMessage): boolean {
    return !isLoopback(request.socket.remoteAddress ?? '') && !this.hasToken(request)
  }

  requireToken(request: IncomingMessage): void {
    if (this.hasToken(request)) return
    throw new WoolError('UNAUTHORIZED', {
      problem: "This needs the daemon's token.",
      next: 'Send the content of $WOOL_HOME/token as a bearer token. To have npm do so:',
      command: 'wool setup',
    })
  }

  isToken(text: string): boolean {
    return sameSecret(Buffer.from(`Bearer ${text}`), this.bearer)
  }

  private hasToken(request: IncomingMessage): boolean {
    return sameSecret(Buffer.from(request.headers.authorization ?? ''), this.bearer)
  }
}
