import { setTimeout as sleep } from 'node:timers/promises'
import { test } from 'vitest'
import { ABBREVIATED } from '../support/http.ts'
import { startMachine } from '../support/machine.ts'
import { RUNS, startDistantUpstream } from './contenders.ts'
import { cpuMilliseconds, diskMegabytes, residentMegabytes, timed } from './figures.ts'
import { figureRow, ratioRow } from './table.ts'
import { timedInstall } from './timed-install.ts'

const SETTLE_MS = { start: 30_000, install: 190_000 }
const IDLE_MS = 20_000

async function measureIdle(after, wool) {
  await sleep(SETTLE_MS[after])
  const before = cpuMilliseconds(wool)
  await sleep(IDLE_MS)
  const share = (100 * (cpuMilliseconds(wool) - before)) / IDLE_MS
  figureRow(`Idle memory, after the ${after}`, [residentMegabytes(wool)], {
    unit: 'MB',
    atMost: 130,
  })
  figureRow(`Idle CPU, after the ${after}`, [share], { unit: '% of a core', atMost: 1 })
}

test('commands', async () => {
  const wool = await startMachine()
  const commands = [
    ['node', '-e', '0'],
    [...wool.bin, '--version'],
    [...wool.bin, 'daemon', 'status'],
  ]
  const samples = commands.map(() => [])
  for (let run = 0; run < 7 * RUNS; run++) {
    for (const [i, argv] of commands.entries())
      samples[i].push(await timed(() => wool.succeed(argv)))
  }
  const bare = { unit: 'ms', against: '`node -e 0`', theirs: samples[0] }
  ratioRow('`wool --version`', samples[1], { ...bare, atMost: 2 })
  ratioRow('`wool daemon status`', samples[2], { ...bare, atMost: 3 })
})

test('idle, and on disk', async () => {
  const upstream = await startDistantUpstream('project')
  const wool = await startMachine({ upstream })
  await timedInstall('pnpm', wool)
  await measureIdle('install', wool)

  const sent = new Map((await upstream.sent()).map(({ path, bytes }) => [path, bytes]))
  const fullOnly = [...sent.values()].reduce((sum, bytes) => sum + bytes, 0) / 1e6
  let abbreviated = 0
  for (const path of sent.keys()) {
    if (path.endsWith('.tgz') || path.startsWith('/-/')) continue
    const headers = { ...ABBREVIATED, 'accept-encoding': 'gzip' }
    const reply = await fetch(upstream.url + path, { method: 'HEAD', headers })
    abbreviated += Number(reply.headers.get('content-length')) / 1e6
  }
  await wool.json('gc', '--yes')
  const disk = [diskMegabytes(wool.home)]
  const what = 'Disk, after `wool gc`'
  ratioRow(what, disk, { unit: 'MB', against: 'Downloaded', theirs: [fullOnly], atMost: 1.25 })
  ratioRow(what, disk, { unit: 'MB', against: 'With both forms', theirs: [fullOnly + abbreviated] })

  await wool.restart({ upstream })
  await measureIdle('start', wool)
})
