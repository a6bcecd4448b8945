import { LIMITS } from '../../protocol/limits.ts'
import { ERRAND_POLL_MS, type Errand, type Question } from '../../protocol/wire.ts'
import { SingleFlight } from '../async/single-flight.ts'
import { within } from '../async/within.ts'
import type { Peer } from '../network/peer.ts'
import type { Peers } from '../network/peers.ts'
import type { Sources } from '../sources.ts'
import type { Mirror } from './mirror.ts'
import type { Mirrors } from './mirrors.ts'
import type { Upstream } from './upstream.ts'

const REFUSED: Errand = { state: 'refused' }
const FAILED: Errand = { state: 'failed' }

/** Fetches the tarballs whose turn it is here, for the teammates who ask. See `Errands`. */
export class ErrandRunner {
  private readonly flights = new SingleFlight<Errand>()

  constructor(
    private readonly mirrors: Mirrors,
    private readonly sources: Sources,
    /** A machine with a cap on its uploads would pass them on too slowly. */
    private readonly isCapped: boolean,
  ) {}

  serve(peers: Peers): void {
    peers.answer('fetch', (question, peer) => this.answer(question, peer))
  }

  private async answer({ upstream, tarballs }: Question<'fetch'>, peer: Peer): Promise<Errand[]> {
    const mirror = this.mirrors.withId(upstream)
    const isWilling = peer.isTeammate && peer.link.via === 'lan' && !this.isCapped
    if (!mirror || !isWilling || !isOfUse(mirror.upstream)) return tarballs.map(() => REFUSED)
    return Promise.all(
      tarballs.map(async ({ name, version }): Promise<Errand> => {
        const key = `${upstream} ${name} ${version}`
        if (this.flights.size >= LIMITS.openErrands && !this.flights.has(key)) return FAILED
        const running = this.flights.run(key, () => this.run(mirror, name, version))
        const outcome = await within(running, ERRAND_POLL_MS)
        return outcome ?? { state: 'fetching', received: mirror.receivedOf(name, version) }
      }),
    )
  }

  /** No name reaches an upstream that a client's would not, and no credentials are spent. */
  private run(mirror: Mirror, name: string, version: string): Promise<Errand> {
    return this.sources
      .use(name, false, async (source): Promise<Errand> => {
        if (source !== mirror) return FAILED
        const row = await mirror.obtain(name, mirror.upstream.plan.authorization !== null)
        if (!mirror.upstream.isAnonymous(row.restricted)) return FAILED
        const { sha512, size } = await mirror.tarball(name, version)
        const restricted = row.restricted || mirror.upstream.share !== 'lan'
        return { state: 'held', sha512, offer: { size, restricted, drive: null } }
      })
      .catch(() => FAILED)
  }
}

function isOfUse(upstream: Upstream): boolean {
  return upstream.share !== 'none' && upstream.isAnonymous(false) && !upstream.health.isDown
}
