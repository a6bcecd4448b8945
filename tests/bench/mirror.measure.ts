import { createHash, randomBytes } from 'node:crypto'
import { get } from 'node:http'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { expect, test } from 'vitest'
import { loadCorpus, WEBAPP } from '../support/corpus.js'
import { CLIENTS, installWith } from '../support/drive-client.ts'
import { makeFlaky } from '../support/faults.js'
import { hasLab, Lab } from '../support/lab.ts'
import { Machine, startMachine, startTeammate } from '../support/machine.ts'
import { startUpstream } from '../support/upstream.ts'
import { peakMegabytes, report, timed } from './figures.ts'

test.runIf(process.platform === 'linux')(
  'memory while a 500 MB tarball passes through',
  async () => {
    const piece = randomBytes(1_000_000)
    const pieces = Array.from({ length: 500 }, () => piece)
    const sha512 = pieces
      .reduce((hash, bytes) => hash.update(bytes), createHash('sha512'))
      .digest('base64')
    const upstream = await startUpstream({
      name: 'vast',
      version: '1.0.0',
      dist: { integrity: `sha512-${sha512}` },
    })
    upstream.intercept = ({ url }, response) =>
      url.endsWith('.tgz') &&
      Readable.from(pieces).pipe(response.writeHead(200, { 'content-length': 500e6 }))
    const fetchThrough = async (what, machine) => {
      const hash = createHash('sha512')
      const ms = await timed(async () =>
        pipeline(
          await new Promise((got) => get(`${machine.url}/vast/-/vast-1.0.0.tgz`, got)),
          hash,
        ),
      )
      expect(hash.read().toString('base64')).toBe(sha512)
      console.log(
        `${what}: ${Math.round(ms)} ms, peak ${Math.round(peakMegabytes(machine))} MB resident`,
      )
    }
    const machine = await startMachine({ upstream })
    await fetchThrough('From the upstream', machine)
    await fetchThrough('From the store', await machine.restart({ upstream }))
    await upstream.close()
    await fetchThrough('From a teammate', await startTeammate(machine, { upstream }))
  },
)

test.runIf(hasLab)('answers while the upstream drops every packet', async () => {
  const lab = await Lab.open()
  const registry = await lab.host()
  const upstream = await registry.serve('serve-corpus.js', registry.address, '4873')
  const machine = await new Machine({ host: await lab.host() }).start({ upstream: upstream.line })
  const timeFetch = async (path) => {
    const script = `const ask = () => fetch('${machine.url}/-/ping')
      await ask()
      const start = performance.now()
      const reply = await fetch('${machine.url}${path}')
      await reply.arrayBuffer()
      if (reply.ok) console.log(performance.now() - start)`
    const ms = Number.parseFloat(
      await machine.succeed(['node', '--input-type=module', '-e', script]),
    )
    expect(ms).toBeGreaterThan(0)
    return ms
  }
  await machine.json('mirror', 'add', 'lodash')
  const [first, later] = [[], []]
  for (let run = 0; run < 5; run++) {
    await lab.plug(registry)
    await expect
      .poll(async () => (await machine.wool('mirror', 'add', 'none@1')).stderr)
      .toMatch(/NOT FOUND/)
    await lab.unplug(registry)
    first.push(await timeFetch('/lodash'))
    later.push(await timeFetch('/lodash'))
  }
  report('The first held packument after the link is cut', first)
  report('The next', later)
})

test.each(CLIENTS)('%s installs cold, with no faults and with 30%%', async (client) => {
  const times = []
  for (const share of [0, 0.3]) {
    const upstream = await startUpstream()
    loadCorpus(upstream)
    makeFlaky(upstream, share)
    const machine = await startMachine({ upstream })
    const project = machine.folder({ 'package.json': WEBAPP })
    times.push((await timed(() => installWith(client, machine, project))) / 1000)
    await machine.stop()
  }
  const [sound, flaky] = times
  console.log(
    `${client}: ${sound.toFixed(1)} s, ${flaky.toFixed(1)} s with faults (${(flaky / sound).toFixed(1)}×)`,
  )
})
