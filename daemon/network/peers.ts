import { EventEmitter } from 'node:events'
import { LRUCache } from 'lru-cache'
import { encodeId } from '../../protocol/ids.ts'
import { LIMITS } from '../../protocol/limits.ts'
import { formatAddress, type Settings } from '../../protocol/settings.ts'
import { proveMembership, verifyMembership } from '../../protocol/team.ts'
import { CHUNK_BYTES, type Method } from '../../protocol/wire.ts'
import { FairRate } from '../async/fair-rate.ts'
import type { Log } from '../log.ts'
import type { Blocklist } from './blocklist.ts'
import { mostCrowded } from './crowding.ts'
import { Gathering } from './gathering.ts'
import type { Membership } from './membership.ts'
import { type Commons, type Handler, type Link, Peer } from './peer.ts'
import { PeerLog } from './peer-log.ts'
import { StrangerRate } from './stranger-rate.ts'
import { UnfinishedFrames } from './unfinished-frames.ts'

interface Events {
  /** A connection is up, and nothing is known of it yet. */
  link: [Peer]
  /** It has said hello, or has just turned out to be a teammate. */
  met: [Peer]
}

export interface Restrictions {
  blocklist: Blocklist
  maxUpload: Settings['maxUpload']
}

const HELLO_MS = 5000
const SHUN_MS = 60_000

/**
 * Who is connected, and who is a teammate. A daemon may be connected several times over, by two
 * interfaces or by a link that has silently died. All are kept until they close, and the best is used.
 */
export class Peers extends EventEmitter<Events> {
  readonly blocklist: Blocklist
  private readonly links = new Set<Peer>()
  private readonly commons: Commons
  private readonly frames = new UnfinishedFrames()
  private readonly shunned = new LRUCache<string, true>({ max: 4096, ttl: SHUN_MS })
  private readonly gathering = new Gathering()

  constructor(
    readonly id: string,
    private readonly membership: Membership,
    log: Log,
    { blocklist, maxUpload }: Restrictions,
  ) {
    super()
    this.blocklist = blocklist
    this.commons = {
      handlers: {},
      log: new PeerLog(log),
      messages: new StrangerRate(LIMITS.strangerMessagesPerSecond),
      questions: new StrangerRate(LIMITS.strangerQuestionsPerSecond),
      uploadCap:
        maxUpload === 'off' ? undefined : new FairRate(maxUpload, CHUNK_BYTES + maxUpload / 20),
    }
    blocklist.changed.add(() => {
      for (const peer of this.links) {
        if (blocklist.blocks(hostOf(peer), peer.id)) peer.drop('it is blocked')
      }
    })
    this.answer('hello', async ({ proof }, peer) => {
      const first = peer.proof === undefined
      peer.proof = proof
      this.classify(peer, first)
      return null
    })
    membership.changed.add(() => {
      this.expectArrivals()
      for (const peer of this.links) {
        this.greet(peer)
        if (peer.proof !== undefined) this.classify(peer, false)
      }
    })
  }

  answer<M extends Method>(method: M, handler: Handler<M>): void {
    Object.assign(this.commons.handlers, { [method]: handler })
  }

  add(link: Link): Peer | undefined {
    const id = encodeId(link.stream.remotePublicKey)
    const crowded =
      [...this.links].filter((peer) => peer.id === id).length >= LIMITS.connectionsPerPeer
    const barred = this.shunned.has(id) || this.blocklist.blocks(link.address.host, id)
    if (link.stream.destroyed || id === this.id || barred || crowded) {
      link.stream.destroy()
      return undefined
    }
    const peer = new Peer(link, this.commons)
    const silence = setTimeout(() => peer.proof === undefined && peer.close(), HELLO_MS)
    this.links.add(peer)
    this.frames.watch(peer)
    // The oldest gives way, as refusing the newest would let silent strangers keep a teammate out.
    const silent = [...this.links].filter((other) => other.isOpen && other.proof === undefined)
    if (silent.length > LIMITS.pendingHandshakes) mostCrowded(silent, hostOf)[0]?.close()
    void peer.closed.then(() => {
      clearTimeout(silence)
      this.links.delete(peer)
      if (peer.proof !== undefined) peer.note('info', describe(peer), 'peer left')
    })
    this.emit('link', peer)
    this.greet(peer)
    return peer
  }

  /** One connection for each daemon: direct if there is one, and the newest. */
  list(): Peer[] {
    const best = new Map<string, Peer>()
    for (const peer of this.connections()) {
      if (peer.link.via === 'lan' || best.get(peer.id)?.link.via !== 'lan') best.set(peer.id, peer)
    }
    return [...best.values()]
  }

  teammates(): Peer[] {
    return this.list().filter((peer) => peer.isTeammate)
  }

  /** Every connection that has said hello, the oldest first. */
  connections(): Peer[] {
    return [...this.links].filter((peer) => peer.isOpen && peer.proof !== undefined)
  }

  /** For a peer that has sent something false: it is cut off, and kept out for a minute. */
  shun({ id }: Peer, reason: string): void {
    this.shunned.set(id, true)
    for (const peer of this.links) if (peer.id === id) peer.drop(reason)
  }

  expectArrivals(): void {
    this.gathering.begin()
  }

  /** A peer has told us something new, which may be what `whileGathering` waits for. */
  newsCame(): void {
    this.gathering.newsCame()
  }

  /** Keeps `whileGathering` going until this step of a peer's arrival is over. */
  awaitArrival(step: Promise<unknown>): void {
    this.gathering.waitFor(step)
  }

  /** Waits for the peers that are known to be on their way, while the gathering lasts. */
  arrivals(): Promise<void> {
    return this.gathering.arrivals()
  }

  /** Tries now, and again as each peer or piece of news arrives, for as long as more are expected. */
  whileGathering<T>(attempt: () => Promise<T | undefined>): Promise<T | undefined> {
    return this.gathering.during(attempt)
  }

  close(): void {
    for (const peer of this.links) peer.close()
  }

  private greet(peer: Peer): void {
    const { team } = this.membership
    const proof = team ? proveMembership(team, peer.link.stream) : null
    // Its own hello was sent ahead of its answer to ours.
    this.awaitArrival(peer.ask('hello', { proof }).catch(() => peer.close()))
  }

  private classify(peer: Peer, first: boolean): void {
    const { team } = this.membership
    const was = peer.isTeammate
    peer.isTeammate = !!team && !!peer.proof && verifyMembership(team, peer.link.stream, peer.proof)
    const strangers = first ? this.connections().filter((other) => !other.isTeammate) : []
    if (strangers.length > LIMITS.strangerConnections)
      mostCrowded(strangers, hostOf).at(-1)?.close()
    // A former teammate has team-only cores open on this connection, so it must start a new one.
    if (!peer.isOpen || (was && !peer.isTeammate)) {
      peer.close()
    } else if (first || peer.isTeammate !== was) {
      peer.note('info', describe(peer), 'peer connected')
      this.emit('met', peer)
      this.gathering.newsCame()
    }
  }
}

function hostOf({ link }: Peer): string {
  return link.address.host
}

function describe({ link, isTeammate }: Peer): object {
  return { address: formatAddress(link.address), via: link.via, team: isTeammate }
}
