// Loss by nftables and delay by vde's wirefilter, which need no netem in the kernel.
import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { vi } from 'vitest'
import { daemonize, PATH } from './lab.ts'
import { temporaryFolder } from './teardown.ts'

const PACKAGES = { nft: 'nftables', vde_switch: 'vde-switch', wirefilter: 'vde-wirefilter' }

export function requireBadLinks() {
  const lacks = (tool) => spawnSync('sh', ['-c', `command -v ${tool}`], { env: { PATH } }).status
  const missing = Object.keys(PACKAGES).filter(lacks)
  if (missing.length === 0) return
  const command = `apt-get install ${missing.map((tool) => PACKAGES[tool]).join(' ')}`
  throw new Error(`Lossy, slow links need ${missing.join(', ')}. On Debian, run: ${command}`)
}

/** The usual default, for new connections. Some kernels have BBR, which hides what loss costs. */
export function useCubic(host) {
  return host.ip(`route replace 10.77.${host.subnet}.0/24 dev eth0 congctl cubic`)
}

/** Between two such hosts, each packet takes `delayMs` and is lost `lossPercent` times in 100. */
export async function spoilLink(lab, host, { delayMs, lossPercent }) {
  await delay(lab, host, delayMs / 2)
  await host.run(
    'nft',
    `add table ip lossy
     add chain ip lossy incoming { type filter hook prerouting priority 0 ; }
     add rule ip lossy incoming iifname eth0 numgen random mod 100 < ${lossPercent} drop`,
  )
}

/** Puts two taps between the host and its bridge. The outer one becomes the host's port. */
async function delay(lab, host, ms) {
  const { port } = host
  const [inner, outer, stub] = ['in', 'out', 'stub'].map((role) => `${port}${role}`)
  const hub = join(temporaryFolder(), 'hub')
  // Each of them ends when its input does.
  const start = (...argv) =>
    daemonize([...lab.switch.enter, 'sh', '-c', 'echo && exec "$@" >/dev/null 2>&1', 'sh', ...argv])
  await lab.bridge(stub)
  await lab.switch.ip(`tuntap add ${inner} mode tap`, `tuntap add ${outer} mode tap`)
  await start('vde_switch', '--hub', '--tap', inner, '--sock', hub)
  await vi.waitUntil(() => existsSync(join(hub, 'ctl')), 30_000)
  await start('wirefilter', '-v', `${hub}:tap://${outer}`, '-d', String(ms))
  await lab.switch.ip(
    `link set ${inner} master ${stub} up`,
    `link set ${port} master ${stub}`,
    `link set ${outer} master lan${host.subnet} up`,
  )
  host.port = outer
}
