import { setTimeout as sleep } from 'node:timers/promises'
import { messageOf } from '../../protocol/error.ts'
import type { Head } from '../../protocol/wire.ts'
import { Bell } from '../async/bell.ts'
import { Hooks } from '../async/hooks.ts'
import { within } from '../async/within.ts'
import type { Membership } from '../network/membership.ts'
import type { Peer } from '../network/peer.ts'
import type { Peers } from '../network/peers.ts'
import type { FeedReader } from './feed-reader.ts'
import type { Feeds } from './feeds.ts'

type Kind = Head['feed']

/** What has passed between us and one peer, for each kind of feed. */
interface Exchange {
  metAt: number
  /** The lengths of theirs that we have heard of and read, and of ours that they have read. */
  heard: Partial<Record<Kind, number>>
  read: Partial<Record<Kind, number>>
  told: Partial<Record<Kind, number>>
  telling: Set<Kind>
  /** Readings under way that a change of trust set off. */
  rereads: number
}

const READING_MS = 60_000
const FIRST_READING_MS = 10_000
const RETRY_MS = 1000
/** While a feed grows without pause, a stranger is told this often. */
const STRANGER_GAP_MS = 100
/** How many records are named to a teammate who has just connected, and may have missed any number. */
const FIRST_TAIL = 16

/** Tells peers when our feeds grow, and reads theirs when they say the same. */
export class Gossip {
  /** Raised when a peer's feed has been read for all that is trusted, before the peer is told so. */
  readonly caughtUp = new Hooks<[Kind]>()
  private readonly exchanges = new WeakMap<Peer, Exchange>()
  private readonly progress = new Bell()

  constructor(
    private readonly feeds: Feeds,
    private readonly reader: FeedReader,
    private readonly peers: Peers,
    private readonly membership: Membership,
  ) {
    peers.on('met', (peer) => {
      this.exchangeWith(peer).metAt = performance.now()
      this.tell(peer)
      if (!peer.isTeammate) return
      peers.awaitArrival(this.heardFrom([peer], FIRST_READING_MS).then(() => peers.newsCame()))
    })
    peers.on('link', (peer) => void peer.closed.then(() => this.progress.ring()))
    peers.answer('head', async (head, peer) => {
      await this.read(peer, head)
      return null
    })
  }

  announce(): void {
    for (const peer of this.peers.connections()) this.tell(peer)
  }

  /** Reads again any records that were passed over. */
  async reconsider(): Promise<void> {
    const rereads = this.peers.list().flatMap((peer) =>
      kindsFor(peer).map((feed) => {
        const length = this.exchangeWith(peer).heard[feed]
        return length === undefined ? undefined : this.reread(peer, { feed, length })
      }),
    )
    await Promise.allSettled(rereads)
  }

  /** Waits for a first full read of the peers who have just arrived, for `ms` after they did. */
  async heardFrom(peers: Peer[], ms: number): Promise<void> {
    for (const peer of peers) {
      const { metAt } = this.exchangeWith(peer)
      await this.until(() => !peer.isOpen || this.hasRead(peer), metAt + ms)
    }
  }

  /** Just after a start, what is known here may be old. Waits until one teammate has been read. */
  async heardFromTeam(): Promise<void> {
    await this.peers.whileGathering(async () =>
      this.peers.teammates().find((peer) => this.hasRead(peer)),
    )
  }

  /** The peers that have read all of a feed of ours, once they all have or `ms` has passed. */
  async readersOf(team: string | null, ms: number): Promise<Peer[]> {
    const kind = team === null ? 'public' : 'team'
    const length = this.feeds.lengthOf(team)
    const audience = this.peers.list().filter((peer) => kindsFor(peer).includes(kind))
    const isTold = (peer: Peer): boolean => (this.exchangeWith(peer).told[kind] ?? 0) >= length
    await this.until(() => audience.every(isTold), performance.now() + ms)
    return audience.filter(isTold)
  }

  private hasRead(peer: Peer): boolean {
    const { read, rereads } = this.exchangeWith(peer)
    return rereads === 0 && kindsFor(peer).every((kind) => kind in read)
  }

  private async read(peer: Peer, head: Head): Promise<void> {
    const { feed, length } = head
    if (!kindsFor(peer).includes(feed)) throw new Error('A stranger has no team feed for us.')
    const { heard, read } = this.exchangeWith(peer)
    heard[feed] = Math.max(length, heard[feed] ?? 0)
    await this.reader.read(peer, this.teamOf(feed), head)
    await this.caughtUp.run(feed)
    read[feed] = Math.max(length, read[feed] ?? 0)
    this.progress.ring()
  }

  private async reread(peer: Peer, head: Head): Promise<void> {
    const exchange = this.exchangeWith(peer)
    exchange.rereads++
    try {
      await this.read(peer, head)
    } finally {
      exchange.rereads--
      this.progress.ring()
    }
  }

  private tell(peer: Peer): void {
    for (const kind of kindsFor(peer)) void this.keepTelling(peer, kind)
  }

  private async keepTelling(peer: Peer, feed: Kind): Promise<void> {
    const { told, telling } = this.exchangeWith(peer)
    if (telling.has(feed)) return
    telling.add(feed)
    while (peer.isOpen) {
      const team = this.teamOf(feed)
      const length = this.feeds.lengthOf(team)
      if (told[feed] === length) break
      const news = length - (told[feed] ?? length - FIRST_TAIL)
      const hints = peer.isTeammate ? this.feeds.tailOf(team)?.hints(length, news) : undefined
      try {
        await peer.ask('head', { feed, length, ...hints }, READING_MS)
        told[feed] = length
        this.progress.ring()
        if (!peer.isTeammate) await sleep(STRANGER_GAP_MS)
      } catch (error) {
        peer.note('debug', { cause: messageOf(error) }, 'a peer did not read our feed')
        await sleep(RETRY_MS)
      }
    }
    telling.delete(feed)
  }

  private async until(done: () => boolean, deadline: number): Promise<void> {
    while (!done() && performance.now() < deadline) {
      await within(this.progress.next(), deadline - performance.now())
    }
  }

  private teamOf(kind: Kind): string | null {
    return kind === 'team' ? (this.membership.team?.id ?? null) : null
  }

  private exchangeWith(peer: Peer): Exchange {
    let exchange = this.exchanges.get(peer)
    if (!exchange) {
      exchange = {
        metAt: performance.now(),
        heard: {},
        read: {},
        told: {},
        telling: new Set(),
        rereads: 0,
      }
      this.exchanges.set(peer, exchange)
    }
    return exchange
  }
}

function kindsFor(peer: Peer): Kind[] {
  return peer.isTeammate ? ['team', 'public'] : ['public']
}
