// A team on lossy, slow links installs without pause, while the LAN splits and machines come and go.
// The seed fixes each actor's choices, but not which packets are lost.
import { createHash, randomBytes } from 'node:crypto'
import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test, vi } from 'vitest'
import { requireBadLinks, spoilLink, useCubic } from '../support/bad-link.ts'
import { tryInstallWith } from '../support/drive-client.ts'
import { Lab } from '../support/lab.ts'
import { LabMachine } from '../support/lab-machine.ts'
import { median, report, residentMegabytes } from './figures.ts'
import { Reach } from './reach.ts'

const MINUTES = Number(process.env.WOOL_SOAK_MINUTES ?? 6)
const SEED = process.env.WOOL_TEST_SEED ?? '1'
const LINK = { delayMs: 50, lossPercent: 5 }
const RESIDENTS = 3
const VISITORS = 3
const GRACE_MS = 5000
const CLIENTS = ['bun', 'bun', 'bun', 'bun', 'bun', 'bun', 'pnpm', 'npm']

/** Chains of three, of 2 to 60 kB each. A project names the first of a chain. */
const SMALL = Array.from({ length: 90 }, (_, i) => ({
  manifest: {
    name: `small-${i}`,
    version: '1.0.0',
    dependencies: i % 3 < 2 ? { [`small-${i + 1}`]: '^1.0.0' } : {},
  },
  bytes: [2000, 6000, 15_000, 60_000][i % 4],
}))
const LARGE = [2, 3, 4].map((megabytes) => ({
  manifest: { name: `large-${megabytes}`, version: '1.0.0' },
  bytes: megabytes * 1e6,
}))
/** A machine soon holds some of these, and must still be offered the others. */
const VERSIONS = Array.from({ length: 30 }, (_, i) => ({
  manifest: { name: 'many', version: `1.0.${i}` },
  bytes: 2000,
}))
const specOf = ({ manifest }) => `${manifest.name}@${manifest.version}`
const CHAINS = SMALL.filter((_, i) => i % 3 === 0).map(specOf)

function diceFor(actor) {
  let thrown = 0
  const next = () =>
    createHash('sha256').update(`${SEED} ${actor} ${thrown++}`).digest().readUInt32BE() / 2 ** 32
  return {
    chance: (share) => next() < share,
    pick: (items) => items[Math.floor(next() * items.length)],
    seconds: (least, most) => 1000 * (least + next() * (most - least)),
  }
}

/** Resolves to what went wrong, if anything did. */
async function install(machine, client, specs) {
  const entries = specs.map((spec) => spec.split(/(?<=.)@/))
  const project = machine.folder({ 'package.json': { dependencies: Object.fromEntries(entries) } })
  const { registry } = machine
  const { code, stdout, stderr } = await tryInstallWith(client, machine, project, { registry })
  for (const [name, version] of code === 0 ? entries : []) {
    const source = readFileSync(join(project, 'node_modules', name, 'index.js'), 'utf8')
    expect(source).toContain(`${name}@${version}`)
  }
  for (const name of readdirSync(machine.root))
    if (name.startsWith('folder-')) rmSync(join(machine.root, name), { recursive: true })
  return code === 0 ? undefined : `${stdout}${stderr}`.trim()
}

// `npm run measure` leaves it out, as it is long and needs more tools.
test.runIf(import.meta.env.MODE === 'soak')(
  'no install fails while a reachable peer holds the bytes',
  { timeout: (MINUTES + 15) * 60_000 },
  async () => {
    requireBadLinks()
    const lab = await Lab.open()
    const reach = new Reach(GRACE_MS)
    const hosts = []
    while (hosts.length < RESIDENTS + VISITORS) hosts.push(await lab.host())
    const origin = await lab.host()
    for (const host of [...hosts, origin]) await useCubic(host)
    const packages = JSON.stringify([...SMALL, ...LARGE, ...VERSIONS])
    const upstream = (await origin.serve('serve-packages.js', origin.address, packages)).line

    const residents = hosts.slice(0, RESIDENTS).map((host) => new LabMachine(host))
    const team = await (await residents[0].start({ upstream })).control('team.create')
    for (const machine of residents.slice(1))
      await (await machine.start({ upstream })).control('team.join', team)
    const releases = []
    const publish = async (i, bytes) => {
      const manifest = { name: `@team${i}/lib`, version: `1.0.${releases.length}` }
      await residents[i].release(manifest, { 'data.bin': randomBytes(bytes) })
      releases.push(specOf({ manifest }))
      reach.holds(residents[i], releases.at(-1))
    }
    // While the links are good, each resident gets a third of the upstream's packages.
    for (const [i, machine] of residents.entries()) {
      reach.started(machine)
      const share = [...CHAINS, ...LARGE.map(specOf)].filter((_, n) => n % RESIDENTS === i)
      expect(await install(machine, 'bun', share)).toBeUndefined()
      const versions = VERSIONS.map(specOf).filter((_, n) => n % RESIDENTS === i)
      for (const spec of versions) expect(await install(machine, 'bun', [spec])).toBeUndefined()
      for (const spec of [...share, ...versions]) reach.holds(machine, spec)
      await machine.json('namespace', 'create', `team${i}`)
      await publish(i, 20_000)
    }
    for (const host of [...hosts, origin]) await spoilLink(lab, host, LINK)
    await lab.unplug(origin)
    for (const machine of residents)
      await vi.waitUntil(async () => (await machine.teammateIds()).length === RESIDENTS - 1, 30_000)

    const began = performance.now()
    const length = MINUTES * 60_000
    const left = () => began + length - performance.now()
    const pause = (ms) => sleep(Math.max(0, Math.min(ms, left())))
    const events = []
    const note = (what, detail = '') => {
      events.push(what)
      console.log(`${((performance.now() - began) / 1000).toFixed(1)} s: ${what} ${detail}`)
    }
    const installs = []

    async function keepInstalling(machine, dice, isOver) {
      while (left() > 0 && !isOver()) {
        const isLarge = dice.chance(0.08)
        const client = dice.pick(CLIENTS)
        const specs = [
          ...new Set(Array.from({ length: 4 }, () => dice.pick(CHAINS))),
          specOf(dice.pick(VERSIONS)),
          dice.pick(releases.slice(-4)),
          ...(isLarge ? [specOf(dice.pick(LARGE))] : []),
        ]
        const from = performance.now()
        const failure = await install(machine, client, specs)
        const isOwed = specs.every((spec) => reach.couldGet(machine, spec, from))
        const ms = performance.now() - from
        installs.push({ client, isOwed, failure, ms })
        if (!failure) for (const spec of specs) reach.holds(machine, spec)
        else if (isOwed)
          note('FAILED', `on ${machine.host.address} in ${Math.round(ms)} ms: ${specs}\n${failure}`)
        await pause(dice.seconds(1, 4))
      }
    }

    /** One address, used by a machine that stops, is killed, comes back, or gives way to a new one. */
    async function keepVisiting(host) {
      const [dice, work] = [diceFor(`visits ${host.address}`), diceFor(host.address)]
      for (let machine; left() > 0; await pause(dice.seconds(1, 8))) {
        const isNew = !machine || dice.chance(0.5)
        if (isNew && machine) rmSync(join(machine.home, 'store'), { recursive: true })
        if (isNew) machine = new LabMachine(host)
        await machine.start({ upstream })
        if (isNew) await machine.control('team.join', team)
        note(isNew ? 'joined' : 'came back', host.address)
        const leave = reach.started(machine)
        let isGone = false
        const installing = keepInstalling(machine, work, () => isGone)
        await pause(dice.seconds(20, 90))
        if (left() <= 0) return installing
        isGone = true
        leave()
        const isKilled = dice.chance(0.5)
        note(isKilled ? 'killed' : 'stopped', host.address)
        await (isKilled ? machine.kill() : machine.stop())
        await installing
      }
    }

    async function keepPartitioning(dice) {
      for (await pause(dice.seconds(20, 45)); left() > 0; await pause(dice.seconds(20, 45))) {
        const island = [...new Set([dice.pick(hosts), dice.pick(hosts), dice.pick(hosts)])]
        const heal = reach.cut(island)
        await lab.split(...island)
        note('partition', island.map(({ address }) => address).join(' '))
        await pause(dice.seconds(2, 20))
        await lab.plug(...island)
        heal()
        note('healed')
      }
    }

    async function keepPublishing(dice) {
      for (; left() > 0; await pause(dice.seconds(5, 20))) {
        const isLarge = dice.chance(0.1)
        await publish(dice.pick([...residents.keys()]), isLarge ? 2e6 : 20_000)
        note('published', `${releases.at(-1)}${isLarge ? ', of 2 MB' : ''}`)
      }
    }

    async function bringUpstreamBackOnce() {
      await pause(0.5 * length)
      await lab.plug(origin)
      note('upstream back')
      await pause(0.2 * length)
      await lab.unplug(origin)
      note('upstream gone')
    }

    const memory = residents.map(() => [])
    async function keepWeighing() {
      for (; left() > 0; await pause(1000))
        for (const [i, machine] of residents.entries()) memory[i].push(residentMegabytes(machine))
    }

    await Promise.all([
      ...residents.map((one) => keepInstalling(one, diceFor(one.host.address), () => false)),
      ...hosts.slice(RESIDENTS).map(keepVisiting),
      keepPartitioning(diceFor('partitions')),
      keepPublishing(diceFor('releases')),
      bringUpstreamBackOnce(),
      keepWeighing(),
    ])

    const tally = (items) =>
      [...new Set(items)].map((kind) => `${kind} ${items.filter((one) => one === kind).length}`)
    const owed = installs.filter(({ isOwed }) => isOwed)
    const others = installs.filter(({ isOwed }) => !isOwed)
    const failed = (some) => some.filter(({ failure }) => failure)
    console.log(`Seed ${SEED}, ${MINUTES} minutes: ${tally(events).join(', ')}`)
    console.log(`Clients: ${tally(installs.map(({ client }) => client)).join(', ')}`)
    console.log(`With every package in reach: ${failed(owed).length} of ${owed.length} failed`)
    console.log(`Otherwise: ${failed(others).length} of ${others.length} failed`)
    report(
      'An install with every package in reach',
      owed.map(({ ms }) => ms),
    )
    for (const [i, samples] of memory.entries()) {
      const part = (n) => samples.slice((n * samples.length) / 4, ((n + 1) * samples.length) / 4)
      const quarters = [0, 1, 2, 3].map((n) => Math.round(median(part(n))))
      console.log(`Memory of ${residents[i].host.address} by quarter: ${quarters.join(', ')} MB`)
    }
    expect(owed.length).toBeGreaterThan(0)
    expect(failed(owed).length).toBe(0)
  },
)
