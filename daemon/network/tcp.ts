import { connect, createServer, type Socket } from 'node:net'
import SecretStream from '@hyperswarm/secret-stream'
import type { KeyPair } from 'hypercore'
import { codeOf } from '../../protocol/error.ts'
import { LIMITS } from '../../protocol/limits.ts'
import type { Address } from '../../protocol/settings.ts'
import { within } from '../async/within.ts'
import { listen } from '../listen.ts'
import type { Peer } from './peer.ts'
import type { Peers } from './peers.ts'

const HANDSHAKE_MS = 4000
const FLAG = '--peer-port'

/** Direct connections: Noise over TCP. */
export class Tcp {
  private readonly server = createServer({ noDelay: true }, (socket) => this.accept(socket))
  private readonly sockets = new Set<Socket>()
  private handshakes = 0

  constructor(
    private readonly identity: KeyPair,
    private readonly peers: Peers,
  ) {}

  /** With no port chosen, keeps that of the last run if it can, as others may name it in `--peer`. */
  async listen(chosen: number | null, last: number | undefined): Promise<number> {
    try {
      return await listen(this.server, { port: chosen ?? last ?? 0, flag: FLAG })
    } catch (error) {
      if (chosen !== null || codeOf(error) !== 'PORT_IN_USE') throw error
      return listen(this.server, { port: 0, flag: FLAG })
    }
  }

  dial(address: Address): Promise<Peer | undefined> {
    return this.secure(connect({ ...address, noDelay: true }), true)
  }

  /** Connections from an address that this machine has lost would otherwise hang until they time out. */
  dropFrom(lostAddress: string): void {
    for (const socket of this.sockets) {
      if (plain(socket.localAddress) === lostAddress) socket.destroy()
    }
  }

  close(): void {
    this.server.close()
    for (const socket of this.sockets) socket.destroy()
  }

  private async accept(socket: Socket): Promise<void> {
    if (this.handshakes >= LIMITS.pendingHandshakes) return void socket.destroy()
    this.handshakes++
    await this.secure(socket, false)
    this.handshakes--
  }

  private async secure(socket: Socket, isInitiator: boolean): Promise<Peer | undefined> {
    this.sockets.add(socket)
    socket.once('close', () => this.sockets.delete(socket))
    const stream = new SecretStream(isInitiator, socket, { keyPair: this.identity })
    // Any error ends in `close`, which is what everyone listens for.
    stream.on('error', () => {})
    if (!(await within(stream.opened, HANDSHAKE_MS))) {
      socket.destroy()
      return undefined
    }
    const address = { host: plain(socket.remoteAddress), port: socket.remotePort ?? 0 }
    return this.peers.add({ stream, address, via: 'lan' })
  }
}

/** A dual-stack socket reports IPv4 addresses in IPv6 form. */
function plain(address = ''): string {
  return address.replace(/^::ffff:/, '')
}
