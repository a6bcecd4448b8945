import { WoolError } from '../../protocol/error.ts'
import { type PackageName, splitNpmName } from '../../protocol/names.ts'
import type { PackageState } from '../../protocol/records/ownership.ts'
import type { Claim, Release } from '../../protocol/records/schema.ts'
import type { Gossip } from '../gossip/gossip.ts'
import type { Ledger } from '../gossip/ledger.ts'
import type { Keeper } from '../keeper/keeper.ts'
import type { Peers } from '../network/peers.ts'
import type { ReleaseFetcher } from './release-fetcher.ts'
import type { Trust } from './trust.ts'

export interface Package extends PackageState {
  claim: Claim
  /** The claim's id. */
  namespace: string
}

export interface Sought {
  version?: string
  /** The id that a project pins, which need not be the one that the name means on this machine. */
  namespace?: string
}

const CATCH_UP_MS = 1000
/** How long strangers get to say what they hold: briefly if we have some version, else at length. */
const PATIENCE_MS = { hurried: 700, full: 10_000 }

/** What is known of a wool package, and which of its releases are in reach. */
export class PackageFinder {
  /** On a registry, where nothing is found that this does not let through. */
  keeper: Keeper | undefined

  constructor(
    private readonly ledger: Ledger,
    private readonly trust: Trust,
    private readonly fetcher: ReleaseFetcher,
    private readonly peers: Peers,
    private readonly gossip: Gossip,
  ) {}

  async look(npmName: string, sought: Sought = {}): Promise<Package | undefined> {
    const known = await this.known(npmName, sought)
    if (!known) return undefined
    const { claim, namespace } = known
    const state = this.keeper ? await this.keeper.sift(known.state, claim) : known.state
    return state.releases.some(isOf(sought)) ? { ...state, claim, namespace } : undefined
  }

  /** Gives peers who are just arriving the time to tell us of it. */
  async find(npmName: string, sought: Sought = {}): Promise<Package> {
    const { version } = sought
    const { namespace } = splitNpmName(npmName) as PackageName
    if (!version && this.trust.bindingOf(namespace)?.reason === 'teammate')
      await this.gossip.heardFromTeam()
    const found =
      (await this.look(npmName, sought)) ??
      (await this.peers.whileGathering(async () => {
        await this.gossip.heardFrom(this.peers.list(), CATCH_UP_MS)
        return this.look(npmName, sought)
      }))
    if (found) return found
    const known = this.keeper && (await this.known(npmName, sought))
    const release = known?.state.releases.findLast(isOf(sought))
    if (known && release) throw await this.keeper?.refusalOf({ release, claim: known.claim })
    const subject = version ? `${npmName}@${version}` : npmName
    throw new WoolError('NOT_FOUND', {
      subject,
      problem: `@${namespace} is a wool namespace here, and no release of ${subject} has been heard of.`,
      next: 'Check the name, and that a peer who has it is connected:',
      command: 'wool peers',
    })
  }

  /** Those whose tarballs can be had. Undefined if there are some releases, and none can. */
  available(releases: Release[], claim: Claim): Promise<Release[] | undefined> {
    return this.peers.whileGathering(() => this.availableNow(releases, claim))
  }

  private async known(
    npmName: string,
    { namespace: pinned }: Sought,
  ): Promise<{ state: PackageState; claim: Claim; namespace: string } | undefined> {
    const { namespace: scope, name } = splitNpmName(npmName) as PackageName
    const namespace = pinned ?? this.trust.bindingOf(scope)?.id
    const claim = namespace && (await this.ledger.claim(namespace))
    if (!namespace || !claim || claim.name !== scope) return undefined
    const state = (await this.ledger.histories.of(namespace, name)).package(namespace, name)
    return { state, claim, namespace }
  }

  private async availableNow(releases: Release[], claim: Claim): Promise<Release[] | undefined> {
    const held = await Promise.all(releases.map((release) => this.fetcher.isHeld(release)))
    // The client may want the very one that only a latecomer holds.
    if (held.includes(false)) await this.peers.arrivals()
    const patience = held.includes(true) ? PATIENCE_MS.hurried : PATIENCE_MS.full
    const reachable = await Promise.all(
      releases.map((release, i) => held[i] || this.fetcher.isAvailable(release, claim, patience)),
    )
    const available = releases.filter((_, i) => reachable[i])
    return available.length > 0 || releases.length === 0 ? available : undefined
  }
}

function isOf({ version }: Sought): (release: Release) => boolean {
  return (release) => version === undefined || release.version === version
}
