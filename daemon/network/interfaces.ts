import { networkInterfaces } from 'node:os'

export interface InterfaceAddress {
  name: string
  address: string
  /** The length of its subnet's prefix. */
  prefix: number
}

export interface InterfaceListener {
  gained(address: InterfaceAddress): void
  lost(address: InterfaceAddress): void
}

const POLL_MS = 1000

/** Reports this machine's IPv4 addresses, now and as they change. Returns the way to stop. */
export function watchInterfaces(listener: InterfaceListener): () => void {
  let known = new Map<string, InterfaceAddress>()
  const poll = (): void => {
    const before = known
    known = currentAddresses() ?? before
    for (const [cidr, address] of before) if (!known.has(cidr)) listener.lost(address)
    for (const [cidr, address] of known) if (!before.has(cidr)) listener.gained(address)
  }
  poll()
  const timer = setInterval(poll, POLL_MS)
  return () => clearInterval(timer)
}

function currentAddresses(): Map<string, InterfaceAddress> | undefined {
  try {
    const addresses = new Map<string, InterfaceAddress>()
    for (const [name, infos = []] of Object.entries(networkInterfaces())) {
      for (const { family, address, cidr } of infos) {
        if (family === 'IPv4' && cidr)
          addresses.set(cidr, { name, address, prefix: Number(cidr.split('/')[1]) })
      }
    }
    return addresses
  } catch {
    // Some sandboxes forbid the call, and it can fail while an interface is being removed.
    return undefined
  }
}
