import { LIMITS } from '../../protocol/limits.ts'
import { nameHash, type SignedOffer } from '../../protocol/wire.ts'
import { asTheyCome } from '../async/as-they-come.ts'
import { within } from '../async/within.ts'
import { Batched } from '../network/batched.ts'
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
  private readonly offers = new Batched(LIMITS.namesPerQuestion, (peer, hashes) =>
    peer.ask('signed', hashes),
  )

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
      patience: peer.trips.isSluggish ? 0 : PROMPT_MS,
      answer: this.ask(peer, name),
    }))
    const prompt = await Promise.all(asked.map(({ answer, patience }) => within(answer, patience)))
    yield prompt.filter((claim) => claim !== undefined)
    const late = asked.filter((_, i) => !prompt[i]).map(({ answer }) => answer)
    for await (const claim of asTheyCome(late)) yield [claim]
  }

  private async ask(peer: Peer, name: string): Promise<Claim> {
    return {
      peer,
      offers: await this.offers.ask(peer, nameHash(this.upstream.id, name)).catch(() => []),
    }
  }
}
