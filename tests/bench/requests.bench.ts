import { randomBytes } from 'node:crypto'
import { Agent } from 'node:http'
import { expect, test } from 'vitest'
import { ABBREVIATED, http } from '../support/http.ts'
import { startMachine } from '../support/machine.ts'
import { startUpstream } from '../support/upstream.ts'
import { RUNS, startDistantUpstream, startFloor, startVerdaccio } from './contenders.ts'
import { peakMegabytes, percentile, timed } from './figures.ts'
import { hammer } from './hammer.ts'
import { figureRow, ratioRow } from './table.ts'
import { untilQuiet } from './timed-install.ts'

const AS_PNPM = { ...ABBREVIATED, 'accept-encoding': 'gzip, deflate' }
const HAMMER_MS = 3000
const PATHS = {
  'small packument': '/escape-html',
  "typescript's packument": '/typescript',
  'small tarball': '/ms/-/ms-2.1.3.tgz',
}

test('requests a second', async () => {
  const [upstream, floor] = await Promise.all([
    startDistantUpstream('webapp'),
    startFloor('webapp'),
  ])
  const servers = [await startMachine({ upstream }), floor, await startVerdaccio(upstream)]
  for (const [kind, path] of Object.entries(PATHS)) {
    const rates = servers.map(() => [])
    for (let run = 0; run <= RUNS; run++) {
      for (const [i, server] of servers.entries()) {
        expect((await http(server.url, path, { headers: AS_PNPM })).status).toBe(200)
        // The first run warms the server up.
        const rate = await hammer(server.url, path, AS_PNPM, run === 0 ? 500 : HAMMER_MS)
        if (run > 0) rates[i].push(rate)
        await untilQuiet(server)
      }
    }
    const [wool, bare, verdaccio] = rates
    const what = `Requests a second, ${kind}`
    ratioRow(what, wool, { unit: '', against: 'Floor', theirs: bare, atLeast: 0.6 })
    ratioRow(what, wool, { unit: '', against: 'Verdaccio', theirs: verdaccio, atLeast: 10 })
  }
})

test('a small request while a 30 MB packument is taken in', async () => {
  const upstream = await startUpstream({ name: 'small', version: '1.0.0' })
  const wool = await startMachine({ upstream })
  const agent = new Agent({ keepAlive: true })
  const askSmall = async () =>
    expect((await http(wool.url, '/small', { agent, headers: AS_PNPM })).status).toBe(200)
  const [delays, takes] = [[], []]
  for (let run = 0; run < RUNS; run++) {
    const name = `vast-${run}`
    upstream.provide(name, () => packumentOfSize(name, 30e6))
    upstream.answer({ url: `/${name}`, headers: {} })
    await askSmall()
    let taken = false
    const taking = timed(() => http(wool.url, `/${name}`, { method: 'HEAD', headers: AS_PNPM }))
    void taking.finally(() => {
      taken = true
    })
    // On a timer, not one after another, or a stall would count as a single slow request.
    const asked = []
    const timer = setInterval(() => asked.push(timed(askSmall)), 2)
    await expect.poll(() => taken, { interval: 5 }).toBe(true)
    clearInterval(timer)
    delays.push(percentile(await Promise.all(asked), 0.99))
    takes.push(await taking)
    expect(await wool.versions(name)).toContain('1.0.0')
  }
  agent.destroy()
  figureRow('Taking in a 30 MB packument', takes, { unit: 'ms' })
  figureRow('A small request meanwhile, 99th percentile', delays, { unit: 'ms', atMost: 50 })
  figureRow('Peak memory meanwhile', [peakMegabytes(wool)], { unit: 'MB' })
})

function packumentOfSize(name, bytes) {
  const tools = Object.fromEntries(Array.from({ length: 80 }, (_, i) => [`tool-${i}`, `^${i}.0.0`]))
  const manifestOf = (version) => ({
    name,
    version,
    devDependencies: tools,
    dist: { integrity: `sha512-${randomBytes(64).toString('base64')}` },
  })
  const count = Math.ceil(bytes / JSON.stringify(manifestOf('1.0.1000')).length)
  const versions = Array.from({ length: count }, (_, patch) => `1.0.${patch}`)
  return {
    name,
    'dist-tags': { latest: versions.at(-1) },
    versions: Object.fromEntries(versions.map((version) => [version, manifestOf(version)])),
  }
}
