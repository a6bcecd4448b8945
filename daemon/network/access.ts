import type { Share } from '../../protocol/settings.ts'
import type { DriveRole } from '../store/rows.ts'
import type { Membership } from './membership.ts'
import type { Peer } from './peer.ts'

/** Who may have what. Everything that leaves for a peer, by any route, passes through here. */
export class Access {
  /** On a registry: whether its rules let these bytes out. */
  rules: ((sha512: string, role: DriveRole) => Promise<boolean>) | undefined

  constructor(
    private readonly membership: Membership,
    /** `none` for an upstream that is no longer configured. */
    private readonly shareOf: (upstream: string) => Share,
  ) {}

  /** Whoever replicates a drive can read every release in it, so a registry deals in single tarballs. */
  get replicatesDrives(): boolean {
    return !this.rules
  }

  async mayHave(peer: Peer, sha512: string, role: DriveRole): Promise<boolean> {
    return this.mayRead(peer, role) && (!this.rules || this.rules(sha512, role))
  }

  /** Records and releases of a namespace that is public (null) or for one team. */
  maySee(peer: Peer, team: string | null): boolean {
    return team === null || (peer.isTeammate && team === this.membership.team?.id)
  }

  mayRead(peer: Peer, role: DriveRole): boolean {
    if (role.kind !== 'mirror') return this.maySee(peer, role.team)
    if (this.shareOf(role.upstream) === 'none') return false
    return peer.isTeammate || (peer.link.via === 'lan' && !this.isRestricted(role))
  }

  isRestricted(role: DriveRole): boolean {
    if (role.kind !== 'mirror') return role.team !== null
    return role.restricted || this.shareOf(role.upstream) !== 'lan'
  }
}
