import { LIMITS } from '../../protocol/limits.ts'
import { type Address, formatAddress } from '../../protocol/settings.ts'
import { Bell } from '../async/bell.ts'
import { within } from '../async/within.ts'
import type { Log } from '../log.ts'
import { mostCrowded } from './crowding.ts'
import type { Peer } from './peer.ts'
import type { Peers } from './peers.ts'
import type { Tcp } from './tcp.ts'

interface Target {
  address: Address
  /** The id that mDNS announced. A `--peer` has none, and is never given up on. */
  id?: string
  failures: number
  peer?: Peer
  nudge: Bell
}

const FIRST_RETRY_MS = 100
const LAST_RETRY_MS = 2000
const MAX_FAILURES = 30
/** Both ends hear of each other at once. The higher id waits this long for the lower to call. */
const COURTESY_MS = 300

/** Keeps a connection to every address that the user named or the LAN announced. */
export class Dialer {
  private readonly targets = new Map<string, Target>()
  private closed = false

  constructor(
    private readonly tcp: Tcp,
    private readonly peers: Peers,
    private readonly log: Log,
  ) {}

  keep(address: Address): void {
    this.add(formatAddress(address), { address, failures: 0, nudge: new Bell() })
  }

  discovered(id: string, address: Address): void {
    const key = `${id} ${address.host}`
    const known = this.targets.get(key)
    if (known) {
      known.address = address
      if (known.failures > 1) retryNow(known)
    } else if (this.makeRoom(address.host)) {
      this.add(key, { address, id, failures: 0, nudge: new Bell() })
    }
  }

  /** Of the addresses that the user named. */
  unreachable(): string[] {
    return [...this.targets.values()]
      .filter(({ id, peer }) => !id && !peer?.isOpen)
      .map(({ address }) => formatAddress(address))
  }

  retryAll(): void {
    for (const target of this.targets.values()) retryNow(target)
  }

  close(): void {
    this.closed = true
    this.retryAll()
  }

  /** A host that announces any number of ids cannot keep another's from being dialled. */
  private makeRoom(host: string): boolean {
    if (this.targets.size < LIMITS.discoveredAddresses) return true
    const spare = [...this.targets]
      .filter(([, { id, peer }]) => id && !(peer?.isOpen && peer.isTeammate))
      .map(([key, { address }]) => ({ key, host: address.host }))
    const last = mostCrowded([...spare, { key: '', host }], (entry) => entry.host).at(-1)
    return this.targets.delete(last?.key ?? '')
  }

  private add(key: string, target: Target): void {
    if (this.targets.has(key)) return
    this.targets.set(key, target)
    const isKept = (): boolean => this.targets.get(key) === target
    void this.maintain(target, isKept).finally(() => isKept() && this.targets.delete(key))
  }

  private async maintain(target: Target, isKept: () => boolean): Promise<void> {
    if (target.id && target.id < this.peers.id) await within(target.nudge.next(), COURTESY_MS)
    while (!this.closed && isKept() && (!target.id || target.failures < MAX_FAILURES)) {
      const started = performance.now()
      const peer = this.linkTo(target) ?? (await this.tcp.dial(target.address, target.id))
      target.peer = peer
      await peer?.closed
      if (peer && performance.now() - started > LAST_RETRY_MS) target.failures = 0
      else if (++target.failures === 5 && !target.id) {
        this.log.warn(
          { address: formatAddress(target.address) },
          'cannot reach a peer, still trying',
        )
      }
      const pause = Math.min(LAST_RETRY_MS, FIRST_RETRY_MS * 2 ** target.failures)
      await within(target.nudge.next(), pause * (0.5 + Math.random() / 2))
    }
  }

  private linkTo({ id, address }: Target): Peer | undefined {
    return this.peers
      .connections()
      .find(
        ({ id: other, link }) =>
          other === id && link.via === 'lan' && link.address.host === address.host,
      )
  }
}

function retryNow(target: Target): void {
  target.failures = 0
  target.nudge.ring()
}
