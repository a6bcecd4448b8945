import { Agent } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import pLimit from 'p-limit'
import { expect, test } from 'vitest'
import { ABBREVIATED, http } from '../support/http.ts'
import { startMachine } from '../support/machine.ts'
import { startUpstream } from '../support/upstream.ts'
import { RUNS } from './contenders.ts'
import { median, residentMegabytes, timed } from './figures.ts'
import { ratioRow } from './table.ts'

const VERSIONS_EACH = 10
const [FEW, MANY] = [500, 5000]
const REQUESTS = 300
const SETTLE_MS = 15_000

const packumentPath = (i) => `/package-${i}`
const tarballPath = (i, patch = 0) => `/package-${i}/-/package-${i}-1.0.${patch}.tgz`
const upTo = (length) => Array.from({ length }, (_, i) => i)

async function ask(machine, path, agent) {
  const headers = { ...ABBREVIATED, 'accept-encoding': 'gzip' }
  expect((await http(machine.url, path, { agent, headers })).status).toBe(200)
}

async function filledWith(packages, upstream) {
  const machine = await startMachine({ upstream })
  const agent = new Agent({ keepAlive: true })
  await pLimit(32).map(upTo(packages), async (i) => {
    for (const patch of upTo(VERSIONS_EACH)) await ask(machine, tarballPath(i, patch), agent)
  })
  agent.destroy()
  await machine.stop()
  return { machine, packages, port: new URL(machine.url).port }
}

/** Each request is the first for its path since the start, so none is answered from memory. */
async function measure({ machine, packages, port }, upstream) {
  const start = await timed(() => machine.start({ upstream, flags: ['--port', port] }))
  await sleep(SETTLE_MS)
  const memory = residentMegabytes(machine)
  const agent = new Agent({ keepAlive: true })
  const [packument, tarball] = [[], []]
  for (const i of upTo(REQUESTS).map((n) => Math.floor((n * packages) / REQUESTS))) {
    packument.push(await timed(() => ask(machine, packumentPath(i), agent)))
    tarball.push(await timed(() => ask(machine, tarballPath(i), agent)))
  }
  agent.destroy()
  await machine.stop()
  return { start, memory, packument: median(packument), tarball: median(tarball) }
}

test('50,000 stored versions against 5,000', async () => {
  const upstream = await startUpstream()
  for (const i of upTo(MANY)) {
    for (const patch of upTo(VERSIONS_EACH))
      upstream.publish({ name: `package-${i}`, version: `1.0.${patch}` })
  }
  const stores = [await filledWith(MANY, upstream), await filledWith(FEW, upstream)]
  upstream.requests.length = 0
  const samples = stores.map(() => [])
  for (let run = 0; run < RUNS; run++)
    for (const [i, store] of stores.entries()) samples[i].push(await measure(store, upstream))
  expect(upstream.requestsFor(/tgz$/)).toEqual([])

  for (const [what, field, unit] of [
    ['start-up', 'start', 'ms'],
    ['idle memory', 'memory', 'MB'],
    ['a packument', 'packument', 'ms'],
    ['a tarball', 'tarball', 'ms'],
  ]) {
    const [ours, theirs] = samples.map((some) => some.map((sample) => sample[field]))
    ratioRow(`50,000 versions: ${what}`, ours, { unit, against: '5,000:', theirs, atMost: 1.5 })
  }
})
