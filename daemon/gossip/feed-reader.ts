import { setTimeout as sleep } from 'node:timers/promises'
import { codeOf, messageOf } from '../../protocol/error.ts'
import { LIMITS } from '../../protocol/limits.ts'
import { decodeRecord, type SignedRecord } from '../../protocol/records/codec.ts'
import { RULES_VERSION } from '../../protocol/records/verdict.ts'
import { Turns } from '../async/turns.ts'
import type { Peer } from '../network/peer.ts'
import type { Peers } from '../network/peers.ts'
import type { Trust } from '../registry/trust.ts'
import type { CursorRow } from '../store/rows.ts'
import type { Store } from '../store/store.ts'
import { feedKey, feedManifest } from './feeds.ts'
import type { Admit, Ledger, Outcome } from './ledger.ts'

const BATCH = { teammate: 256, stranger: 16 }
const BLOCK_MS = 10_000

/** Reads peers' feeds into the ledger, each from where it left off. */
export class FeedReader {
  private readonly turns = new Turns()
  private readonly replicas = new WeakMap<Peer, Set<string | null>>()
  private untrustedBytes: number | undefined

  constructor(
    private readonly store: Store,
    private readonly ledger: Ledger,
    private readonly trust: Trust,
    private readonly peers: Peers,
  ) {}

  read(peer: Peer, team: string | null, length: number): Promise<void> {
    const owner = peer.link.stream.remotePublicKey
    const key = feedKey(owner, team)
    return this.turns.take(key, async () => {
      const cursor = await this.cursorAt(key)
      if (cursor.next >= length || !peer.isOpen) return
      const core = this.store.cores.get({ manifest: feedManifest(owner, team), allowFork: false })
      try {
        await core.ready()
        peer.replicate(core)
        this.forgetLater(peer, team)
        while (cursor.next < length && peer.isOpen) {
          const size = Math.min(
            length - cursor.next,
            peer.isTeammate ? BATCH.teammate : BATCH.stranger,
          )
          const get = (_: unknown, i: number): Promise<Buffer | null> =>
            core.get(cursor.next + i, { timeout: BLOCK_MS })
          const blocks = await Promise.all(Array.from({ length: size }, get))
          await this.take(blocks as Buffer[], peer, team, cursor)
          await this.save(key, cursor)
          if (!peer.isTeammate) await sleep((1000 * size) / LIMITS.strangerRecordsPerSecond)
        }
      } finally {
        await core.close()
      }
    })
  }

  private forgetLater(peer: Peer, team: string | null): void {
    const replicas = this.replicas.get(peer) ?? new Set()
    if (replicas.has(team)) return
    this.replicas.set(peer, replicas.add(team))
    // This fails when the daemon is stopping. The next parting clears the blocks instead.
    peer.closed.then(() => this.forget(peer, team)).catch(() => {})
  }

  /**
   * Drops our replica of a peer's feed: what was worth keeping is in our own. Only once the peer has
   * gone, as clearing removes tree nodes that a proof on its way may count on.
   */
  private forget(peer: Peer, team: string | null): Promise<void> {
    const owner = peer.link.stream.remotePublicKey
    return this.turns.take(feedKey(owner, team), async () => {
      const core = this.store.cores.get({
        manifest: feedManifest(owner, team),
        allowFork: false,
        active: false,
      })
      await core.ready()
      if (core.peers.length === 0) await core.clear(0, core.length)
      await core.close()
    })
  }

  /** Moves the cursor past the blocks, or just past the first that is forged. */
  private async take(
    blocks: Buffer[],
    peer: Peer,
    team: string | null,
    cursor: CursorRow,
  ): Promise<void> {
    const outlook = this.outlook()
    const decoded = blocks.map(decode)
    const forgedAt = decoded.findIndex((item) => 'kind' in item && item.kind === 'forged')
    const items = forgedAt < 0 ? decoded : decoded.slice(0, forgedAt + 1)
    const records = items.filter((item) => 'body' in item)
    const outcomes = await this.ledger.accept(records, team ? undefined : this.quota(peer, cursor))
    for (const item of items) {
      const outcome = 'kind' in item ? item : (outcomes.shift() as Outcome)
      const index = cursor.next++
      if (outcome.kind === 'forged') {
        this.peers.shun(peer, `it sent a forged record: ${outcome.reason}`)
        return
      }
      if (outcome.kind === 'undecided' || outcome.kind === 'unwanted')
        cursor.skipped ??= { index, outlook }
    }
  }

  /** Records of trusted namespaces are never counted, so no flood can crowd them out. */
  private quota(peer: Peer, cursor: CursorRow): Admit {
    return (_, size, serves) => {
      if (serves.some((namespace) => this.trust.trusts(namespace))) return true
      const total = (this.untrustedBytes ?? 0) + size
      const theirs = cursor.untrustedBytes + size
      if (total > LIMITS.untrustedBytes) return false
      if (!peer.isTeammate && theirs > LIMITS.untrustedBytesPerStranger) return false
      this.untrustedBytes = total
      cursor.untrustedBytes = theirs
      return true
    }
  }

  /** Goes back for skipped records once there is reason to think differently of them. */
  private async cursorAt(key: string): Promise<CursorRow> {
    const { counters, cursors } = this.store.index
    const stored = await counters.get('untrusted-bytes')
    this.untrustedBytes ??= stored ?? 0
    const cursor = (await cursors.get(key)) ?? { next: 0, skipped: null, untrustedBytes: 0 }
    if (!cursor.skipped || cursor.skipped.outlook === this.outlook()) return cursor
    return { ...cursor, next: cursor.skipped.index, skipped: null }
  }

  private save(key: string, cursor: CursorRow): Promise<void> {
    const { index } = this.store
    const total = index.counters.put(['untrusted-bytes'], this.untrustedBytes ?? 0)
    return index.write(index.cursors.put([key], cursor), total)
  }

  private outlook(): string {
    return `${RULES_VERSION}/${this.trust.revision}`
  }
}

function decode(block: Buffer): SignedRecord | Outcome {
  try {
    return decodeRecord(block)
  } catch (error) {
    return {
      kind: codeOf(error) === 'NEWER_FORMAT' ? 'undecided' : 'forged',
      reason: messageOf(error),
    }
  }
}
