import { FairRate } from '../async/fair-rate.ts'

export interface Standing {
  readonly isTeammate: boolean
  readonly isOpen: boolean
}

/** A rate for each stranger and, as a new identity costs nothing, one that all of them share. */
export class StrangerRate {
  private readonly each = new WeakMap<Standing, FairRate>()
  private readonly all: FairRate

  constructor(private readonly perSecond: { each: number; all: number }) {
    this.all = new FairRate(perSecond.all)
  }

  /** Undefined if there is no need to wait, as for any teammate. */
  take(cost: number, peer: Standing): Promise<void> | undefined {
    if (peer.isTeammate) return undefined
    const own = this.each.get(peer) ?? new FairRate(this.perSecond.each)
    this.each.set(peer, own)
    const wanted = (): boolean => peer.isOpen && !peer.isTeammate
    const shared = (): Promise<void> | undefined => this.all.take(cost, peer, wanted)
    return own.take(cost, peer, wanted)?.then(shared) ?? shared()
  }
}
