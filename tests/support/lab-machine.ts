import { DEAD_UPSTREAM, Machine } from './machine.ts'

/**
 * A machine of the lab whose daemon the test can ask over HTTP, without the cost of a command.
 * `url` is for the test, and `registry` for the machine's own clients.
 */
export class LabMachine extends Machine {
  constructor(host, env) {
    super({ host, env: { WOOL_DHT: 'off', ...env } })
  }

  async start({ upstream = this.upstream ?? DEAD_UPSTREAM, ...options } = {}) {
    await super.start({ upstream, ...options })
    this.registry = this.url
    this.host.forwarded ??= await this.host.forward(Number(new URL(this.registry).port))
    this.url = this.host.forwarded
    return this
  }

  async teammateIds() {
    return (await this.control('status')).peers.filter(({ team }) => team).map(({ id }) => id)
  }
}
