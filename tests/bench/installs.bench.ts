import { beforeAll, test } from 'vitest'
import { startMachine, startTeammate } from '../support/machine.ts'
import { RUNS, startDistantUpstream, startFloor, startVerdaccio } from './contenders.ts'
import { cpuMilliseconds, peakMegabytes } from './figures.ts'
import { ratioRow } from './table.ts'
import { timedInstall } from './timed-install.ts'

let upstream
let floor
beforeAll(async () => {
  ;[upstream, floor] = await Promise.all([startDistantUpstream('project'), startFloor('project')])
})

const startWool = () => startMachine({ upstream })

/** Takes turns, so that a machine whose speed drifts treats all alike. Resolves to each one's samples. */
async function inTurns(contenders) {
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]))
  for (let run = 0; run < RUNS; run++) {
    for (const [name, measure] of Object.entries(contenders)) samples[name].push(await measure())
  }
  return samples
}

async function coldInstall(client, start) {
  const server = await start()
  const before = cpuMilliseconds(server)
  await upstream.sent()
  const seconds = await timedInstall(client, server)
  const sent = await upstream.sent()
  const megabytes = sent.reduce((sum, { bytes }) => sum + bytes, 0) / 1e6
  const cpu = (cpuMilliseconds(server) - before) / 1000
  const peak = peakMegabytes(server)
  await server.stop()
  return { seconds, cpu, peak, megabytes }
}

const column = (samples, field) => samples.map((sample) => sample[field])

test('warm', async () => {
  const [wool, verdaccio] = [await startWool(), await startVerdaccio(upstream)]
  const clients = ['bun', 'pnpm', 'npm']
  for (const server of [wool, verdaccio])
    for (const client of clients) await timedInstall(client, server)
  for (const client of clients) {
    const times = await inTurns({
      wool: () => timedInstall(client, wool),
      floor: () => timedInstall(client, floor),
      verdaccio: () => timedInstall(client, verdaccio),
      ...(client !== 'npm' && {
        teammate: () => coldInstall(client, () => startTeammate(wool, { upstream })),
      }),
    })
    const seconds = { unit: 's', against: 'Verdaccio', theirs: times.verdaccio }
    const what = `Warm install, ${client}`
    ratioRow(what, times.wool, { unit: 's', against: 'Floor', theirs: times.floor, atMost: 1.15 })
    ratioRow(what, times.wool, seconds)
    if (!times.teammate) continue
    const fromPeer = column(times.teammate, 'seconds')
    ratioRow(`All from one peer, ${client}`, fromPeer, {
      ...seconds,
      against: 'Warm Verdaccio',
      atMost: 1,
    })
  }
  ratioRow('Peak memory, cold and then warm', [peakMegabytes(wool)], {
    unit: 'MB',
    against: 'Verdaccio',
    theirs: [peakMegabytes(verdaccio)],
    atMost: 0.5,
  })
})

test.each(['bun', 'pnpm'])('cold, %s', async (client) => {
  const { wool, verdaccio, direct, flaky } = await inTurns({
    wool: () => coldInstall(client, startWool),
    verdaccio: () => coldInstall(client, () => startVerdaccio(upstream)),
    direct: () => timedInstall(client, upstream),
    ...(client === 'pnpm' && {
      async flaky() {
        await upstream.spoil(0.3)
        return coldInstall(client, startWool).finally(() => upstream.spoil(0))
      },
    }),
  })
  const row = (what, field, unit, target) =>
    ratioRow(`${what}, ${client}`, column(wool, field), {
      unit,
      against: 'Verdaccio',
      theirs: column(verdaccio, field),
      ...target,
    })
  const seconds = column(wool, 'seconds')
  row('Cold install', 'seconds', 's', { atMost: 0.6 })
  ratioRow(`Cold install, ${client}`, seconds, { unit: 's', against: 'No mirror', theirs: direct })
  row("The server's CPU for that", 'cpu', 's')
  row('Its peak memory', 'peak', 'MB')
  row('What it downloads', 'megabytes', 'MB')
  if (!flaky) return
  ratioRow(`30% faulty replies, ${client}`, column(flaky, 'seconds'), {
    unit: 's',
    against: 'No faults',
    theirs: seconds,
    atMost: 3,
  })
})

test('cold, npm', async () => {
  const { wool, direct } = await inTurns({
    wool: () => coldInstall('npm', startWool),
    direct: () => timedInstall('npm', upstream),
  })
  const target = { unit: 's', against: 'No mirror', theirs: direct, atMost: 0.5 }
  ratioRow('Cold install, npm', column(wool, 'seconds'), target)
})
