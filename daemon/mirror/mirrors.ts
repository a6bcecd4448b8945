import type { Share } from '../../protocol/settings.ts'
import type { Log } from '../log.ts'
import { Mirror, type MirrorParts } from './mirror.ts'
import { PackumentWorkers } from './packument-workers.ts'
import { Upstream, type UpstreamConfig } from './upstream.ts'

export interface MirrorsParts extends Omit<MirrorParts, 'workers'> {
  userAgent: string
  log: Log
}

/** The configured upstreams. Each name belongs to exactly one. */
export class Mirrors {
  private readonly workers = new PackumentWorkers()
  private readonly main: Mirror

  constructor(config: UpstreamConfig, { userAgent, log, ...parts }: MirrorsParts) {
    this.main = new Mirror(new Upstream(config, userAgent, log), {
      ...parts,
      workers: this.workers,
    })
    parts.peers.answer('holdings', ({ upstream, names }, peer) => {
      const mirror = peer.isTeammate && this.shareOf(upstream) !== 'none' ? this.main : undefined
      return Promise.all(names.map((name) => mirror?.holdings(name) ?? null))
    })
  }

  for(_name: string): Mirror {
    return this.main
  }

  shareOf(upstream: string): Share {
    return upstream === this.main.upstream.id ? this.main.upstream.share : 'none'
  }

  clientsLeft(): void {
    this.main.clientsLeft()
  }

  async close(): Promise<void> {
    await this.main.upstream.close()
    await this.workers.close()
  }
}
