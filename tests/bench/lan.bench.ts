// One team of real daemons, each in a network namespace on one bridge, who find each other by mDNS.
import { randomBytes } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import pLimit from 'p-limit'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { hasLab, Lab } from '../support/lab.ts'
import { LabMachine } from '../support/lab-machine.ts'
import { digest } from '../support/tarball.js'
import { cpuMilliseconds, residentMegabytes } from './figures.ts'
import { figureRow } from './table.ts'

const DAEMONS = Number(process.env.WOOL_BENCH_DAEMONS ?? 30)
const RUNS = { release: 5, partition: 3 }
const POLL_MS = 100
const GIVE_UP_MS = 60_000
const IDLE_MS = 20_000
/**
 * TCP sends again 0.2, 0.6, 1.4, 3, 6.2 and 12.6 s after a loss, so the first two cuts end just after
 * a try. The last outlasts every connection.
 */
const CUTS = (process.env.WOOL_BENCH_CUTS ?? '3.3,6.5,13').split(',').map(Number)

describe.runIf(hasLab)(`${DAEMONS} daemons on a LAN`, () => {
  let lab, machines, west, east
  let published = 0

  const cpuOfAll = () => machines.reduce((sum, machine) => sum + cpuMilliseconds(machine), 0)

  /** `done` waits for the publisher's peers, which those who list the version need not. */
  function publish({ machine, name }) {
    const version = `1.0.${published++}`
    const done = machine.release({ name, version }, { 'data.bin': randomBytes(60_000) })
    return { name, version, done }
  }

  /** Each of these machines is to list the release. */
  const checksOf = ({ name, version }, some = machines) =>
    some.map((machine) => async () => (await machine.versions(name)).includes(version))

  /**
   * Thirty pollers would take the cores from the daemons. So one check is polled, and only when it
   * passes are the rest made. The figure is too high by that last round.
   */
  async function allPass(checks) {
    for (let waiting = checks; waiting.length > 0; ) {
      const [watched, ...rest] = waiting.toReversed()
      await vi.waitUntil(watched, { interval: POLL_MS, timeout: GIVE_UP_MS })
      const passed = await Promise.all(rest.map((check) => check()))
      waiting = rest.filter((_, i) => !passed[i])
    }
  }

  async function servedByAll(releases) {
    for (const { name, version, done } of releases) {
      const path = `/${name}/-/${name.split('/')[1]}-${version}.tgz`
      const replies = await Promise.all(machines.map((machine) => machine.get(path)))
      const { integrity } = await done
      for (const { bytes } of replies)
        expect(`sha512-${digest('sha512', bytes, 'base64')}`).toBe(integrity)
    }
  }

  /** Everyone is connected to everyone, and the last run's work is over. */
  async function settled() {
    for (const machine of machines) {
      await expect
        .poll(() => machine.teammateIds(), { interval: 250, timeout: GIVE_UP_MS })
        .toHaveLength(DAEMONS - 1)
    }
    const busy = async () => {
      const before = cpuOfAll()
      await sleep(500)
      return (cpuOfAll() - before) / 500
    }
    await expect.poll(busy, { timeout: GIVE_UP_MS }).toBeLessThan(0.5)
  }

  beforeAll(async () => {
    lab = await Lab.open()
    machines = []
    while (machines.length < DAEMONS) machines.push(new LabMachine(await lab.host()))
    const [first, ...others] = machines
    const team = await (await first.start()).control('team.create')
    await pLimit(2).map(others, async (machine) =>
      (await machine.start()).control('team.join', team),
    )
    west = { machine: first, name: '@west/lib' }
    east = { machine: machines.at(-1), name: '@east/lib' }
    await west.machine.json('namespace', 'create', 'west')
    await east.machine.json('namespace', 'create', 'east')
    const releases = [west, east].map(publish)
    await allPass(releases.flatMap((release) => checksOf(release)))
    await servedByAll(releases)
  })

  test('a release reaches them all', async () => {
    const [listed, served, cpu] = [[], [], []]
    await settled()
    for (let run = 0; run < RUNS.release; run++) {
      const [before, start] = [cpuOfAll(), performance.now()]
      const releases = [publish(west)]
      await allPass(checksOf(releases[0]))
      listed.push(performance.now() - start)
      await servedByAll(releases)
      served.push(performance.now() - start)
      await settled()
      cpu.push((cpuOfAll() - before) / DAEMONS)
    }
    figureRow(`A release is listed by ${DAEMONS} daemons`, listed, { unit: 'ms', atMost: 2000 })
    figureRow('…and all have served its tarball', served, { unit: 'ms' })
    figureRow('…for this much CPU each', cpu, { unit: 'ms' })
  })

  test.each(CUTS)('releases cross a partition of %s s once it heals', async (cut) => {
    const sides = [machines.slice(0, DAEMONS / 2), machines.slice(DAEMONS / 2)]
    const island = sides[1].map(({ host }) => host)
    const listed = []
    for (let run = 0; run < RUNS.partition; run++) {
      await settled()
      await lab.split(...island)
      const releases = [west, east].map(publish)
      const near = allPass(releases.flatMap((release, i) => checksOf(release, sides[i])))
      await sleep(cut * 1000)
      expect(await west.machine.versions(east.name)).not.toContain(releases[1].version)
      const start = performance.now()
      await lab.plug(...island)
      await allPass(releases.flatMap((release, i) => checksOf(release, sides[1 - i])))
      await near
      listed.push(performance.now() - start)
      await servedByAll(releases)
    }
    figureRow(`…after a partition of ${cut} s heals`, listed, { unit: 'ms', atMost: 5000 })
  })

  test('they cost little while idle', async () => {
    await settled()
    const before = machines.map(cpuMilliseconds)
    await sleep(IDLE_MS)
    const shares = machines.map((one, i) => (100 * (cpuMilliseconds(one) - before[i])) / IDLE_MS)
    const peers = `with ${DAEMONS - 1} peers`
    figureRow(`Idle CPU ${peers}`, shares, { unit: '% of a core', atMost: 1 })
    figureRow(`Idle memory ${peers}`, machines.map(residentMegabytes), { unit: 'MB' })
  })
})
