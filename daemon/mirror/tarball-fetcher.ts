import { codeOf } from '../../protocol/error.ts'
import { LIMITS, MiB } from '../../protocol/limits.ts'
import { tarballPath } from '../../protocol/names.ts'
import type { Checksum, Dist } from '../../protocol/packument/digest.ts'
import { own } from '../../protocol/packument/document.ts'
import type { Lead } from '../async/head-start.ts'
import { SingleFlight } from '../async/single-flight.ts'
import type { Peer } from '../network/peer.ts'
import type { PeerBlobs } from '../network/peer-blobs.ts'
import type { Peers } from '../network/peers.ts'
import { noSuchVersion } from '../package-source.ts'
import type { Body } from '../store/blobs.ts'
import { isDiskFull } from '../store/room.ts'
import { type Spool, UNSTORED_BYTES } from '../store/spool.ts'
import type { Store } from '../store/store.ts'
import { Fault } from './fault.ts'
import type { MirrorStore } from './mirror-store.ts'
import type { PackumentFetcher } from './packument-fetcher.ts'
import { isGzip } from './packument-jobs.ts'
import { peersFirst } from './peers-first.ts'
import type { Teammates } from './teammates.ts'
import type { Upstream } from './upstream.ts'
import { lostImport } from './upstream-errors.ts'

export interface TarballFetcherParts {
  upstream: Upstream
  held: MirrorStore
  packuments: PackumentFetcher
  teammates: Teammates
  peers: Peers
  peerBlobs: PeerBlobs
  store: Store
}

interface Wanted {
  name: string
  version: string
  dist: Dist
  /** As its packument is. */
  restricted: boolean
}

interface Checked {
  content: Spool
  restricted: boolean
}

/** Brings tarballs from peers and the upstream. Nothing is stored until its hash has been checked. */
export class TarballFetcher {
  private readonly flights = new SingleFlight<Body | undefined>()

  constructor(private readonly parts: TarballFetcherParts) {}

  /** Resolves to the tarball itself only if the disk had no room for it. */
  fetch(name: string, version: string): Promise<Body | undefined> {
    const { upstream, teammates, held, store, packuments } = this.parts
    return this.flights.run(`${name} ${version}`, async () => {
      const dist = await this.distOf(name, version)
      const wanted = { name, version, dist, restricted: (await packuments.obtain(name)).restricted }
      const { content, restricted } = await peersFirst(upstream, teammates, {
        peers: this.candidates(wanted),
        fromPeers: (lead) => this.fromPeers(wanted, lead),
        fromUpstream: (signal) => this.fromUpstream(wanted, signal),
        discard: (loser) => void loser.content.dispose(),
      })
      try {
        await held.putTarball(name, version, content, restricted)
        if (content.size <= MiB) store.blobs.remember(content.sha512, await content.bytes())
        return undefined
      } catch (error) {
        if (!isDiskFull(error) || content.size > UNSTORED_BYTES) throw error
        return { sha512: content.sha512, size: content.size, data: await content.bytes() }
      } finally {
        await content.dispose()
      }
    })
  }

  /** A version that the packument does not list may be brand new, or withdrawn and still in a lockfile. */
  private async distOf(name: string, version: string): Promise<Dist> {
    const { packuments, held, teammates } = this.parts
    const row = await packuments.obtain(name)
    const known =
      own(await held.dists(row), version) ?? (await this.vouchedFor(name, version, true))
    if (known) return known
    try {
      const dist = own(await held.dists(await packuments.revalidate(row)), version)
      if (dist) return dist
    } catch (error) {
      const late =
        codeOf(error) === 'UNAVAILABLE' &&
        (await teammates.insist(() => this.vouchedFor(name, version)))
      if (late) return late
      throw error
    }
    throw noSuchVersion(name, version)
  }

  private async vouchedFor(
    name: string,
    version: string,
    hurried = false,
  ): Promise<Checksum | undefined> {
    const { teammates } = this.parts
    for await (const { tarballs } of hurried
      ? await teammates.quickReports(name)
      : teammates.reports(name)) {
      const tarball = tarballs.find((candidate) => candidate.version === version)
      if (tarball) return { sha512: tarball.sha512 }
    }
    return undefined
  }

  /** Strangers are asked only for public packages, and only by a hash that cannot be forged. */
  private candidates({ dist, restricted }: Wanted): Peer[] {
    const { upstream, peers, teammates } = this.parts
    if (upstream.share !== 'lan' || restricted || !dist.sha512) return teammates.list()
    return peers.list().filter((peer) => peer.isTeammate || peer.link.via === 'lan')
  }

  private async fromPeers(wanted: Wanted, lead?: Lead): Promise<Checked | undefined> {
    const { name, version, dist } = wanted
    const { peerBlobs } = this.parts
    const sha512 = dist.sha512 ?? (await this.vouchedFor(name, version))?.sha512
    if (!sha512) return undefined
    for await (const { peer, offer } of peerBlobs.holders(sha512, this.candidates(wanted))) {
      const content = await peerBlobs.download({ sha512, size: offer.size }, peer, lead)
      if (content && (await matches(content, dist))) {
        return { content, restricted: wanted.restricted || (peer.isTeammate && offer.restricted) }
      }
      await content?.dispose()
    }
    return undefined
  }

  private async fromUpstream(wanted: Wanted, signal: AbortSignal): Promise<Checked> {
    const { name, version, dist, restricted } = wanted
    const { upstream, store, held, packuments } = this.parts
    const subject = `${name}@${version}`
    const row = await held.packument(name)
    if (row?.local) throw lostImport(subject)
    const anonymous = !upstream.plan.authorization || (upstream.share === 'lan' && !restricted)
    const fetched = await upstream.download({
      subject,
      path: `./${tarballPath(name, version)}`,
      link: dist.url,
      anonymous,
      headers: { 'accept-encoding': 'identity' },
      resume: dist.sha512 !== undefined || dist.sha1 !== undefined,
      signal,
      newSpool: () => store.spool(subject, LIMITS.tarballBytes),
      check: async (content) => {
        if (await matches(content, dist)) return { content, restricted: restricted || !anonymous }
        throw new Fault('the tarball does not match its checksum')
      },
    })
    if (typeof fetched === 'object') return fetched.value

    // A teammate's packument does not say where an unconventional upstream keeps its tarballs.
    if (row?.secondHand && !dist.url) {
      const direct = own(
        await held.dists(await packuments.revalidate(row, { whole: true })),
        version,
      )
      if (direct?.url) return this.fromUpstream({ ...wanted, dist: direct }, signal)
    }
    throw noSuchVersion(name, version)
  }
}

export async function matches(content: Spool, { sha512, sha1 }: Checksum): Promise<boolean> {
  if (sha512) return content.sha512 === sha512
  if (sha1) return (await content.sha1()) === sha1
  // The upstream gave no checksum at all. It can at least be told from an error page.
  for await (const block of content.blocks()) return isGzip(block)
  return false
}
