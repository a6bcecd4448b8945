import { LRUCache } from 'lru-cache'
import { codeOf, messageOf, WoolError } from '../../protocol/error.ts'
import { LIMITS } from '../../protocol/limits.ts'
import type { Lead } from '../async/head-start.ts'
import { SingleFlight } from '../async/single-flight.ts'
import type { PeerBlobs } from '../network/peer-blobs.ts'
import type { PackumentRow } from '../store/rows.ts'
import type { Spool } from '../store/spool.ts'
import type { Store } from '../store/store.ts'
import { Fault } from './fault.ts'
import type { MirrorStore, Provenance } from './mirror-store.ts'
import type { Prepared } from './packument-jobs.ts'
import type { PackumentWorkers } from './packument-workers.ts'
import { peersFirst } from './peers-first.ts'
import type { Report, Teammates } from './teammates.ts'
import type { Upstream } from './upstream.ts'

export interface PackumentFetcherParts {
  upstream: Upstream
  held: MirrorStore
  teammates: Teammates
  peerBlobs: PeerBlobs
  workers: PackumentWorkers
  store: Store
  /** The daemon's own address, to which stored tarball links point. */
  origin: string
}

interface Revision {
  prepared: Prepared
  provenance: Provenance
}

const MISSING_MS = 2000
const PARSING_LEAD_MS = 2000

/** Brings packuments from the upstream and from teammates into the store. */
export class PackumentFetcher {
  private readonly flights = new SingleFlight<PackumentRow>()
  private readonly missing = new LRUCache<string, true>({ max: 4096, ttl: MISSING_MS })

  constructor(private readonly parts: PackumentFetcherParts) {}

  /** The held one, however old, or else the first that can be had. */
  async obtain(name: string): Promise<PackumentRow> {
    const { upstream, held, teammates } = this.parts
    const row = await held.packument(name)
    if (row) return row
    if (this.missing.has(name)) throw notFound(name, upstream)
    return this.flights.run(`obtain ${name}`, async () => {
      const { prepared, provenance } = await peersFirst(upstream, teammates, {
        peers: teammates.list(),
        fromPeers: async (lead) => {
          for await (const report of teammates.reports(name)) {
            const revision = await this.fromTeammate(name, report, lead)
            if (revision) return revision
          }
          return undefined
        },
        fromUpstream: async (signal) => (await this.fromUpstream(name, { signal })) as Revision,
      })
      return held.putPackument(name, prepared, provenance)
    })
  }

  /** Asks the upstream whether it has changed. With `whole`, has it sent again regardless. */
  revalidate(
    row: PackumentRow,
    { attempts, whole }: { attempts?: number; whole?: boolean } = {},
  ): Promise<PackumentRow> {
    const { held } = this.parts
    return this.flights.run(`revalidate ${row.name} ${attempts} ${whole}`, async () => {
      try {
        const revision = await this.fromUpstream(row.name, {
          etag: whole ? null : row.etag,
          attempts,
        })
        if (!revision) return await held.confirm(row)
        return await held.putPackument(row.name, revision.prepared, revision.provenance)
      } catch (error) {
        if (codeOf(error) === 'NOT_FOUND') await held.removePackument(row.name)
        throw error
      }
    })
  }

  /** Takes a teammate's copy in place of ours, if the upstream confirmed theirs more lately. */
  async adopt(row: PackumentRow, report: Report): Promise<PackumentRow> {
    if (Date.now() - report.packument.age <= row.checkedAt) return row
    return this.flights.run(`adopt ${row.name}`, async () => {
      const revision = await this.fromTeammate(row.name, report)
      if (!revision) return row
      return this.parts.held.putPackument(row.name, revision.prepared, revision.provenance)
    })
  }

  /** Undefined when the upstream says that `etag` still stands. */
  private async fromUpstream(
    name: string,
    { etag, ...options }: { etag?: string | null; attempts?: number; signal?: AbortSignal },
  ): Promise<Revision | undefined> {
    const { upstream, store, origin } = this.parts
    const fetched = await upstream.download({
      ...options,
      subject: name,
      // "./" keeps a name from ever being read as a URL of its own.
      path: `./${name.replace('/', '%2f')}`,
      // Always the full form: the abbreviated one lacks `time` and `libc`.
      headers: {
        accept: 'application/json',
        'accept-encoding': 'gzip',
        ...(etag && { 'if-none-match': etag }),
      },
      newSpool: () => store.spool(`The packument for ${name}`, LIMITS.packumentBytes),
      check: async (content, newEtag): Promise<Revision> => {
        const prepared = await this.prepare(content, name, upstream.url).catch((error: unknown) => {
          throw codeOf(error) === 'BAD_PACKUMENT' ? new Fault(messageOf(error)) : error
        })
        const tag = newEtag && /^[ -~]{1,256}$/.test(newEtag) ? newEtag : null
        const provenance = {
          origin,
          etag: tag,
          checkedAt: Date.now(),
          restricted: false,
          secondHand: false,
        }
        return { prepared, provenance }
      },
    })
    if (typeof fetched === 'object') return fetched.value
    if (fetched === 'unchanged' && etag) return undefined
    if (fetched === 'unchanged') throw upstream.unavailable(name, 'it sent no content')
    this.missing.set(name, true)
    throw notFound(name, upstream)
  }

  private async fromTeammate(
    name: string,
    { peer, packument }: Report,
    lead?: Lead,
  ): Promise<Revision | undefined> {
    const { peerBlobs, origin } = this.parts
    const checkedAt = Date.now() - packument.age
    const content = await peerBlobs.download(packument, peer, lead)
    if (!content) return undefined
    lead?.extend(PARSING_LEAD_MS)
    const prepared = await this.prepare(content, name).catch(() => undefined)
    const { etag, restricted } = packument
    return (
      prepared && {
        prepared,
        provenance: { origin, etag, checkedAt, restricted, secondHand: true },
      }
    )
  }

  private async prepare(content: Spool, name: string, upstream?: string): Promise<Prepared> {
    const { workers, origin } = this.parts
    const bytes = await content.bytes().finally(() => content.dispose())
    return workers.run('prepare', bytes, { name, origin, upstream })
  }
}

function notFound(name: string, upstream: Upstream): WoolError {
  return new WoolError('NOT_FOUND', {
    subject: name,
    problem: `The upstream ${upstream.url} has no package called ${name}.`,
  })
}
