import { LIMITS } from '../../protocol/limits.ts'
import type { Holdings } from '../../protocol/wire.ts'
import { asTheyCome } from '../async/as-they-come.ts'
import { within } from '../async/within.ts'
import { Batched } from '../network/batched.ts'
import type { Membership } from '../network/membership.ts'
import type { Peer } from '../network/peer.ts'
import type { Peers } from '../network/peers.ts'
import type { Upstream } from './upstream.ts'

export interface Report extends Holdings {
  peer: Peer
}

const HURRIED_MS = 200
/** Time for TCP to resend a lost packet, which a request can spare once it need not wait on the upstream. */
const OFFLINE_MS = 900

/** Asks the teammates who mirror the same upstream what they hold. Strangers are never told a name. */
export class Teammates {
  private readonly holdings = new Batched(LIMITS.namesPerQuestion, (peer, names) =>
    peer.ask('holdings', { upstream: this.upstream.id, names }),
  )

  constructor(
    private readonly upstream: Upstream,
    private readonly peers: Peers,
    private readonly membership: Membership,
  ) {}

  list(): Peer[] {
    return this.upstream.share === 'none' ? [] : this.peers.teammates()
  }

  /** The quickest first. */
  async *reports(name: string): AsyncGenerator<Report> {
    const answers = this.list().map((peer) => this.ask(peer, name))
    for await (const report of asTheyCome(answers)) if (report) yield report
  }

  /** What those who are answering promptly hold. */
  async quickReports(name: string): Promise<Report[]> {
    const reports = await Promise.all(this.list().map((peer) => this.askInHaste(peer, name)))
    return reports.filter((report) => report !== undefined)
  }

  /** For when no upstream can answer instead: latecomers and those on a slow LAN get their time. */
  async fairReports(name: string): Promise<Report[]> {
    if (this.membership.team) await this.peers.arrivals()
    const reports = await Promise.all(
      this.list().map((peer) =>
        peer.link.via === 'lan' && peer.trips.isDistant
          ? this.ask(peer, name)
          : this.askInHaste(peer, name),
      ),
    )
    return reports.filter((report) => report !== undefined)
  }

  /** For when teammates are the only source left, and so are worth waiting for. */
  insist<T>(attempt: () => Promise<T | undefined>): Promise<T | undefined> {
    return this.membership.team ? this.peers.whileGathering(attempt) : attempt()
  }

  private async askInHaste(peer: Peer, name: string): Promise<Report | undefined> {
    const ms = this.upstream.health.isDown ? OFFLINE_MS : HURRIED_MS
    return peer.trips.isSluggish ? undefined : within(this.ask(peer, name), ms)
  }

  private async ask(peer: Peer, name: string): Promise<Report | undefined> {
    const holdings = await this.holdings.ask(peer, name).catch(() => null)
    return holdings ? { ...holdings, peer } : undefined
  }
}
