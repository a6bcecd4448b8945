import { randomBytes } from 'node:crypto'
import { expect, test } from 'vitest'
import { startMachine, startTeammate } from '../support/machine.ts'
import { startUpstream } from '../support/upstream.ts'
import { RUNS, startDistantUpstream } from './contenders.ts'
import { timed } from './figures.ts'
import { figureRow, ratioRow } from './table.ts'
import { timedInstall } from './timed-install.ts'

const TEAMMATES = 8

async function startTeam(size, options) {
  const team = [await startMachine(options)]
  while (team.length < size) team.push(await startTeammate(team[0], { ...options, peers: team }))
  for (const machine of team) {
    const teammates = async () => (await machine.control('status')).peers.filter(({ team }) => team)
    await expect.poll(teammates).toHaveLength(size - 1)
  }
  return team
}

test.each(['bun', 'pnpm'])(`${TEAMMATES} teammates install at once, %s`, async (client) => {
  const upstream = await startDistantUpstream('project')
  const sends = { tarball: [], packument: [] }
  for (let run = 0; run < RUNS; run++) {
    const team = await startTeam(TEAMMATES, { upstream })
    await upstream.sent()
    await Promise.all(team.map((machine) => timedInstall(client, machine)))
    const sent = (await upstream.sent()).filter(({ path, bytes }) => bytes && !/^\/-\//.test(path))
    for (const [kind, samples] of Object.entries(sends)) {
      const some = sent.filter(({ path }) => path.endsWith('.tgz') === (kind === 'tarball'))
      samples.push(some.length / new Set(some.map(({ path }) => path)).size)
    }
    await Promise.all(team.map((machine) => machine.stop()))
  }
  const what = `${TEAMMATES} teammates at once, ${client}: sends of each`
  figureRow(`${what} tarball`, sends.tarball, { unit: '', atMost: 1.25 })
  figureRow(`${what} packument`, sends.packument, { unit: '' })
})

test('a large tarball from teammates with slow uplinks', async () => {
  const upstream = await startUpstream()
  const holders = await startTeam(3, { upstream, flags: ['--max-upload', '10MB'] })
  const tarball = upstream.publish({ name: 'large', version: '1.0.0' }, { noise: randomBytes(4e7) })
  const download = async (machine) =>
    expect((await machine.get('/large/-/large-1.0.0.tgz')).bytes.equals(tarball)).toBe(true)
  for (const machine of holders) await download(machine)
  upstream.intercept = ({ url }) => url.endsWith('.tgz')

  const secondsFrom = async (peers) => {
    const machine = await startTeammate(peers[0], { upstream, peers })
    const ms = await timed(() => download(machine))
    await machine.stop()
    return ms / 1000
  }
  const [three, one] = [[], []]
  for (let run = 0; run < RUNS; run++) {
    three.push(await secondsFrom(holders))
    one.push(await secondsFrom(holders.slice(0, 1)))
  }
  const what = '40 MB from three teammates who send 10 MB/s'
  ratioRow(what, three, { unit: 's', against: 'From one', theirs: one })
})
