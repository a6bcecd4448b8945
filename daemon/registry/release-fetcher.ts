import { messageOf } from '../../protocol/error.ts'
import type { Claim, Release } from '../../protocol/records/schema.ts'
import { SingleFlight } from '../async/single-flight.ts'
import { within } from '../async/within.ts'
import type { Log } from '../log.ts'
import type { Access } from '../network/access.ts'
import type { Peer } from '../network/peer.ts'
import type { Holder, PeerBlobs } from '../network/peer-blobs.ts'
import type { Peers } from '../network/peers.ts'
import type { Store } from '../store/store.ts'
import { replicateRelease } from './package-drive.ts'

/** Brings releases' tarballs from peers. Once one is here, it is seeded like any other. */
export class ReleaseFetcher {
  private readonly flights = new SingleFlight<boolean>()

  constructor(
    private readonly store: Store,
    private readonly peers: Peers,
    private readonly peerBlobs: PeerBlobs,
    private readonly access: Access,
    private readonly log: Log,
  ) {}

  isHeld(release: Release): Promise<boolean> {
    return this.store.blobs.has(release.tarball.sha512)
  }

  /** Here, or on a peer that says so within `ms`. */
  async isAvailable(release: Release, claim: Claim, ms: number): Promise<boolean> {
    if (await this.isHeld(release)) return true
    const first = await within(this.holders(release, claim).next(), ms)
    return first?.done === false
  }

  /** Resolves to whether it is held now. */
  hold(release: Release, claim: Claim): Promise<boolean> {
    return this.flights.run(release.tarball.sha512, async () => {
      if (await this.isHeld(release)) return true
      const held = await this.peers.whileGathering(async () => {
        for await (const { peer, offer } of this.holders(release, claim)) {
          const inDrive = offer.drive === release.drive.key
          if (inDrive && (await this.replicate(release, claim, peer))) return true
          if (await this.copy(release, claim, peer)) return true
        }
        return undefined
      })
      return held ?? false
    })
  }

  private holders(release: Release, claim: Claim): AsyncGenerator<Holder> {
    const audience = this.peers.list().filter((peer) => this.access.maySee(peer, claim.team))
    return this.peerBlobs.holders(release.tarball.sha512, audience)
  }

  private async replicate(release: Release, claim: Claim, peer: Peer): Promise<boolean> {
    try {
      await replicateRelease(this.store, release, claim, peer)
      return true
    } catch (error) {
      this.log.info({ peer: peer.id, cause: messageOf(error) }, 'could not replicate a drive')
      return false
    }
  }

  /**
   * A peer that knows a shorter history of the drive than we do may be unable to prove its blocks.
   * The signed hash is proof enough.
   */
  private async copy({ tarball }: Release, { team }: Claim, peer: Peer): Promise<boolean> {
    const content = await this.peerBlobs.download(tarball, peer)
    if (!content) return false
    try {
      await this.store.writer.put({ kind: 'copies', team }, [
        { path: `/${tarball.sha512}`, content },
      ])
      return true
    } finally {
      await content.dispose()
    }
  }
}
