import type SecretStream from '@hyperswarm/secret-stream'
import type { KeyPair } from 'hypercore'
import type { Discovery, default as Hyperswarm } from 'hyperswarm'
import { messageOf } from '../../protocol/error.ts'
import type { Address } from '../../protocol/settings.ts'
import { Turns } from '../async/turns.ts'
import { within } from '../async/within.ts'
import type { Log } from '../log.ts'
import type { Peers } from './peers.ts'

const FIRST_LOOKUP_GAP_MS = 1000
const LAST_LOOKUP_GAP_MS = 120_000
/** Hyperswarm stops dialling at this many. It is far more than strangers can hold open. */
const MAX_PEERS = 1024

/** Peers beyond the LAN. Nothing is loaded, and no packet sent, until there is a topic. */
export class Swarm {
  private swarm: Hyperswarm | undefined
  private readonly topics = new Map<string, Discovery>()
  private readonly turns = new Turns()
  private timer: NodeJS.Timeout | undefined
  private closed = false

  constructor(
    private readonly bootstrap: 'public' | Address[],
    private readonly identity: KeyPair,
    private readonly peers: Peers,
    private readonly log: Log,
  ) {}

  /** Joins these topics and leaves all others. */
  join(topics: Buffer[]): Promise<void> {
    return this.turns.take('swarm', async () => {
      const wanted = new Set(topics.map((topic) => topic.toString('hex')))
      for (const topic of this.topics.keys()) {
        if (wanted.delete(topic)) continue
        this.topics.delete(topic)
        void this.swarm?.leave(Buffer.from(topic, 'hex'))
      }
      if (wanted.size === 0 || this.closed) return
      this.swarm ??= await this.open()
      for (const topic of wanted) this.topics.set(topic, this.swarm.join(Buffer.from(topic, 'hex')))
      this.peers.expectArrivals()
      this.lookAgain(FIRST_LOOKUP_GAP_MS)
    })
  }

  close(): Promise<void> {
    this.closed = true
    return this.turns.take('swarm', async () => {
      clearTimeout(this.timer)
      // Leaving politely means telling the DHT, which may be out of reach.
      if (this.swarm) await within(this.swarm.destroy(), 1000)
    })
  }

  private async open(): Promise<Hyperswarm> {
    const [{ default: HyperDHT }, { default: Hyperswarm }] = await Promise.all([
      import('hyperdht'),
      import('hyperswarm'),
    ])
    const { bootstrap } = this
    // A private DHT has too few nodes for anyone to learn that they can be reached, so say so.
    const dht = new HyperDHT(
      bootstrap === 'public' ? {} : { bootstrap, ephemeral: false, firewalled: false },
    )
    return new Hyperswarm({ keyPair: this.identity, dht, maxPeers: MAX_PEERS }).on(
      'connection',
      (stream: SecretStream) => {
        stream.on('error', () => {})
        stream.once('close', () => this.lookAgain(FIRST_LOOKUP_GAP_MS))
        void stream.opened.then((opened) => {
          const { remoteHost: host = '', remotePort: port = 0 } = stream.rawStream
          if (opened) this.peers.add({ stream, address: { host, port }, via: 'dht' })
        })
      },
    )
  }

  /** Two who join at once miss each other, and hyperswarm would not look again for ten minutes. */
  private lookAgain(gap: number): void {
    clearTimeout(this.timer)
    if (this.closed) return
    this.timer = setTimeout(() => {
      for (const discovery of this.topics.values()) {
        discovery
          .refresh()
          .catch((error) => this.log.debug({ cause: messageOf(error) }, 'DHT lookup failed'))
      }
      this.lookAgain(Math.min(2 * gap, LAST_LOOKUP_GAP_MS))
    }, gap)
  }
}
