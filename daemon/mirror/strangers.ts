import DataLoader from 'dataloader'
import { LIMITS } from '../../protocol/limits.ts'
import { nameHash, type SignedOffer } from '../../protocol/wire.ts'
import { asTheyCome } from '../async/as-they-come.ts'
import { within } from '../async/within.ts'
import type { Peer } from '../network/peer.ts'
import type { Peers } from '../network/peers.ts'
import type { Upstream } from './upstream.ts'

/** What a peer says that it holds of a package. None of it has been checked. */
export interface Claim {
  peer: Peer
  offers: SignedOffer[]
}

const PROMPT_MS = 500

/**
 * Asks the LAN for the signed versions of a package, by a hash of its name. Teammates are asked too,
 * and believed no further, as they may hold what they had from a stranger.
 */
export class Strangers {
  private readonly loaders = new WeakMap<Peer, DataLoader<string, SignedOffer[]>>()

  constructor(
    private readonly upstream: Upstream,
    private readonly peers: Peers,
  ) {}

  list(): Peer[] {
    if (this.upstream.share !== 'lan') return []
    return this.peers.list().filter((peer) => peer.isTeammate || peer.link.via === 'lan')
  }

  /** Those of all who answer promptly together, and then each of the others as it comes. */
  async *claims(name: string): AsyncGenerator<Claim[]> {
    const asked = this.list().map((peer) => ({
      patience: peer.isSluggish ? 0 : PROMPT_MS,
      answer: this.ask(peer, name),
    }))
    const prompt = await Promise.all(asked.map(({ answer, patience }) => within(answer, patience)))
    yield prompt.filter((claim) => claim !== undefined)
    const late = asked.filter((_, i) => !prompt[i]).map(({ answer }) => answer)
    for await (const claim of asTheyCome(late)) yield [claim]
  }

  private async ask(peer: Peer, name: string): Promise<Claim> {
    let loader = this.loaders.get(peer)
    if (!loader) {
      loader = new DataLoader((hashes) => peer.ask('signed', [...hashes]), {
        cache: false,
        maxBatchSize: LIMITS.namesPerQuestion,
        batchScheduleFn: setImmediate,
      })
      this.loaders.set(peer, loader)
    }
    return { peer, offers: await loader.load(nameHash(this.upstream.id, name)).catch(() => []) }
  }
}
