// Hosts in network namespaces of their own, joined by bridges, with no route out. Each namespace
// is held by a process and vanishes with it. Without root they live in a user namespace.
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { succeed } from './run.js'
import { onTeardown } from './teardown.ts'

export const isRoot = process.getuid?.() === 0
const UNSHARE = ['unshare', '--net', ...(isRoot ? [] : ['--map-root-user'])]
const PATH = `${process.env.PATH}:/usr/sbin:/sbin`

/** False on macOS, and where user namespaces are forbidden. CI must have a lab, and fails without. */
export const hasLab =
  Boolean(process.env.CI) ||
  spawnSync(UNSHARE[0], [...UNSHARE.slice(1), 'ip', 'link', 'add', 'type', 'bridge'], {
    env: { PATH },
  }).status === 0

class Namespace {
  static async open(unshare) {
    const holder = await daemonize([...unshare, 'sh', '-c', 'echo && exec cat'])
    const namespace = new Namespace()
    const user = isRoot ? [] : ['--user', '--preserve-credentials']
    namespace.pid = holder.child.pid
    namespace.enter = ['nsenter', '--target', String(namespace.pid), '--net', ...user]
    await namespace.ip('link set lo up')
    return namespace
  }

  async ip(...commands) {
    for (const command of commands) {
      await succeed([...this.enter, 'ip', ...command.split(' ')], { env: { PATH } })
    }
  }

  /** Runs a script of tests/support until `stop`, and resolves with the first line it prints. */
  serve(script, ...args) {
    return daemonize([...this.enter, process.execPath, join(import.meta.dirname, script), ...args])
  }
}

export class Lab {
  #subnets = new Set()
  #hosts = 0

  static async open() {
    const lab = new Lab()
    lab.switch = await Namespace.open(UNSHARE)
    return lab
  }

  /** A host on the LAN 10.77.`subnet`.0/24. Multicast stays within a subnet. */
  async host(subnet = 1) {
    if (!this.#subnets.has(subnet)) {
      this.#subnets.add(subnet)
      await this.switch.ip(
        `link add lan${subnet} type bridge mcast_snooping 0`,
        `link set lan${subnet} up`,
      )
    }
    const number = ++this.#hosts + 1
    const host = await Namespace.open([...this.switch.enter, 'unshare', '--net'])
    Object.assign(host, { subnet, port: `port${number}`, address: `10.77.${subnet}.${number}` })
    await this.switch.ip(
      `link add ${host.port} type veth peer name eth0 netns ${host.pid}`,
      `link set ${host.port} master lan${subnet} up`,
    )
    await host.ip(`addr add ${host.address}/24 dev eth0`, 'link set eth0 up')
    return host
  }

  /** Lets these hosts' subnets reach each other by unicast alone. */
  async route(...hosts) {
    await succeed([...this.switch.enter, 'sh', '-c', 'echo 1 > /proc/sys/net/ipv4/ip_forward'])
    for (const { subnet } of hosts)
      await this.switch.ip(`addr replace 10.77.${subnet}.1/24 dev lan${subnet}`)
    for (const host of hosts) await host.ip(`route add 10.77.0.0/16 via 10.77.${host.subnet}.1`)
  }

  /** Packets to and from the host vanish, and it is not told. */
  unplug(host) {
    return this.switch.ip(`link set ${host.port} nomaster`)
  }

  plug(host) {
    return this.switch.ip(`link set ${host.port} master lan${host.subnet}`)
  }
}

export async function daemonize([command, ...args]) {
  const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] })
  const exited = once(child, 'exit')
  const stop = async () => {
    child.kill('SIGKILL')
    await exited
  }
  onTeardown(stop)
  const failed = exited.then(([code]) =>
    Promise.reject(new Error(`${args.join(' ')} ended with ${code}`)),
  )
  const [line] = await Promise.race([once(child.stdout, 'data'), failed])
  return { child, stop, line: line.toString().trim() }
}
