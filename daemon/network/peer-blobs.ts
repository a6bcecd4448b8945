import { messageOf } from '../../protocol/error.ts'
import { LIMITS } from '../../protocol/limits.ts'
import { CHUNK_BYTES, type Offer } from '../../protocol/wire.ts'
import { asTheyCome } from '../async/as-they-come.ts'
import type { Lead } from '../async/head-start.ts'
import { readAhead } from '../async/read-ahead.ts'
import type { Log } from '../log.ts'
import type { BlobRef } from '../store/rows.ts'
import type { Spool } from '../store/spool.ts'
import type { Store } from '../store/store.ts'
import { Batched } from './batched.ts'
import type { Peer } from './peer.ts'
import type { Peers } from './peers.ts'

export interface Holder {
  peer: Peer
  offer: Offer
}

const CHUNKS_UNDER_WAY = 8
/** A teammate that sends a chunk this often, 1 MiB a second, keeps the upstream from being asked. */
const LEAD_PER_CHUNK_MS = 250

/** Finds and fetches bytes from peers by their sha512. */
export class PeerBlobs {
  private readonly offers = new Batched(LIMITS.hashesPerQuestion, (peer, hashes) =>
    peer.ask('locate', hashes),
  )

  constructor(
    private readonly store: Store,
    private readonly peers: Peers,
    private readonly log: Log,
  ) {}

  locate(sha512: string, peer: Peer): Promise<Offer | null> {
    return this.offers.ask(peer, sha512).catch(() => null)
  }

  /** Those of `candidates` that hold it, the quickest to answer first. */
  async *holders(sha512: string, candidates: Peer[]): AsyncGenerator<Holder> {
    const answers = candidates.map(async (peer) => ({
      peer,
      offer: await this.locate(sha512, peer),
    }))
    for await (const { peer, offer } of asTheyCome(answers)) if (offer) yield { peer, offer }
  }

  /** The bytes, checked against the hash, or undefined if this peer did not deliver them. */
  async download({ sha512, size }: BlobRef, peer: Peer, lead?: Lead): Promise<Spool | undefined> {
    const spool = this.store.spool('What a peer sent', size)
    const advance = (): void => {
      lead?.signal.throwIfAborted()
      // A stranger could keep its lead for ever with a stream of rubbish.
      if (peer.isTeammate) lead?.extend(LEAD_PER_CHUNK_MS)
    }
    try {
      advance()
      const read = (chunk: number): Promise<Buffer> => peer.ask('read', { sha512, chunk })
      for await (const bytes of readAhead(Math.ceil(size / CHUNK_BYTES), CHUNKS_UNDER_WAY, read)) {
        advance()
        if (bytes.length !== Math.min(CHUNK_BYTES, size - spool.size)) break
        await spool.write(bytes)
      }
      if (spool.sha512 === sha512) return spool
      this.peers.shun(peer, 'it sent bytes that do not match their hash')
    } catch (error) {
      this.log.debug({ peer: peer.id, cause: messageOf(error) }, 'a download from a peer ended')
    }
    await spool.dispose()
    return undefined
  }
}
