import type { KeyPair } from 'hypercore'
import type { Diagnosis } from '../../protocol/control.ts'
import { isLoopback, type Settings } from '../../protocol/settings.ts'
import type { Log } from '../log.ts'
import { Beacon } from './beacon.ts'
import { Dialer } from './dialer.ts'
import { watchInterfaces } from './interfaces.ts'
import type { Peers } from './peers.ts'
import { Swarm } from './swarm.ts'
import { Tcp } from './tcp.ts'

export interface Network {
  peerPort: number
  /** Does nothing when the DHT is off. */
  joinTopics(topics: Buffer[]): Promise<void>
  diagnoseMulticast(): Promise<Diagnosis['multicast']>
  unreachablePeers(): string[]
  close(): Promise<void>
}

export interface NetworkOptions {
  settings: Settings
  lastPeerPort: number | undefined
  identity: KeyPair
  peers: Peers
  log: Log
}

/** Starts every way of finding peers that the settings allow. */
export async function openNetwork(options: NetworkOptions): Promise<Network> {
  const { settings, identity, peers, log } = options
  const tcp = new Tcp(identity, peers)
  const port = await tcp.listen(settings.peerPort, options.lastPeerPort)
  const dialer = new Dialer(tcp, peers, log)
  const swarm = settings.dht === 'off' ? undefined : new Swarm(settings.dht, identity, peers, log)
  const beacons = new Map<string, Beacon>()
  const found = dialer.discovered.bind(dialer)
  const isSearching = dialer.missesTeammate.bind(dialer)

  const stopWatching = watchInterfaces({
    gained(local) {
      if (settings.lan && !beacons.has(local.address)) {
        beacons.set(
          local.address,
          new Beacon(local, { id: peers.id, port, found, isSearching, log }),
        )
      }
      if (settings.lan || settings.peers.length > 0) peers.expectArrivals()
      dialer.retryAll()
    },
    lost({ address }) {
      beacons.get(address)?.close()
      beacons.delete(address)
      tcp.dropFrom(address)
    },
  })
  peers.blocklist.changed.add(() => dialer.retryAll())
  for (const address of settings.peers) dialer.keep(address)

  return {
    peerPort: port,
    joinTopics: async (topics) => swarm?.join(topics),
    async diagnoseMulticast() {
      const outward = [...beacons.values()].filter(({ local }) => !isLoopback(local.address))
      const interfaces = outward.map(async (beacon) => {
        const { name, address } = beacon.local
        return { name, address, problem: await beacon.diagnose() }
      })
      return { enabled: settings.lan, interfaces: await Promise.all(interfaces) }
    },
    unreachablePeers: () => dialer.unreachable(),
    async close() {
      stopWatching()
      for (const beacon of beacons.values()) beacon.close()
      dialer.close()
      peers.close()
      tcp.close()
      await swarm?.close()
    },
  }
}
