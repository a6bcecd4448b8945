// 200 clients read from a team's registry for a minute while releases are uploaded. In every other
// quarter of it, other connections send requests that are slow, oversized or malformed.
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { Agent } from 'node:http'
import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { ABBREVIATED, http } from '../support/http.ts'
import { newNamespace, newRelease } from '../support/records.ts'
import { bearer, TeamRegistry } from '../support/team-registry.ts'
import { startUpstream } from '../support/upstream.ts'
import { median, percentile, residentMegabytes, timed } from './figures.ts'

const CLIENTS = 200
const SECONDS = Number(process.env.WOOL_LOAD_SECONDS ?? 60)
const PACKAGES = 400
/** More in all than the daemon keeps in memory. */
const SIZES = [2e3, 6e3, 20e3, 60e3, 700e3]
const NUISANCES = { slow: 100, quick: 4 }

test('200 clients for a minute', { timeout: (SECONDS + 240) * 1000 }, async () => {
  const upstream = await startUpstream()
  const box = new TeamRegistry({ env: { WOOL_UPSTREAM: upstream.url } })
  const token = await box.newToken('load', 'read', 'publish')
  await box.serve({ extensions: ['.js'], blockList: ['npm-1@2'], rejectConflicts: true })
  const acme = newNamespace('acme')
  const lengths = new Map()
  for (let i = 0; i < PACKAGES; i++) {
    const files = { 'data.bin': randomBytes(SIZES[i % SIZES.length]) }
    if (i % 4 > 0) {
      const { length } = upstream.publish({ name: `npm-${i}`, version: '1.0.0' }, files)
      lengths.set(`/npm-${i}`, null).set(`/npm-${i}/-/npm-${i}-1.0.0.tgz`, length)
      continue
    }
    const release = newRelease(acme, `p${i}`, '1.0.0', { files })
    expect(await box.upload(acme, release)).toHaveProperty('state', 'published')
    lengths.set(`/@acme%2fp${i}`, null).set(`/-/wool/v1/acme/p${i}/index.json`, null)
    lengths.set(`/-/wool/v1/acme/p${i}/1.0.0.tgz`, release.tarball.length)
  }
  const paths = [...lengths.keys()]
  const headers = { ...ABBREVIATED, ...bearer(token), 'accept-encoding': 'gzip' }
  for (const path of paths) expect((await box.get(path, headers)).status).toBe(200)

  const began = performance.now()
  const quarter = () => Math.floor((4 * (performance.now() - began)) / (SECONDS * 1000))
  const [delays, memory] = [0, 1].map(() => [[], [], [], []])
  const errors = []
  const refusals = { slow: [], quick: [] }
  let uploads = 0

  async function read(client) {
    const agent = new Agent({ keepAlive: true })
    for (let n = client * 7; quarter() < 4; n += 13) {
      const [path, samples] = [paths[n % paths.length], delays[quarter()]]
      const ask = async () => {
        const { status, bytes } = await http(box.url, path, { agent, headers })
        if (status !== 200 || bytes.length !== (lengths.get(path) ?? bytes.length))
          throw new Error(`${path}: ${status}`)
      }
      samples.push(await timed(() => ask().catch((error) => errors.push(error.message))))
    }
    agent.destroy()
  }

  async function upload() {
    for (; quarter() < 4; await sleep(1000)) {
      const { state, error } = await box.upload(acme, newRelease(acme, 'p0', `1.1.${uploads++}`), {
        token,
      })
      if (state !== 'published') errors.push(error)
    }
  }

  const post = `POST /-/wool/v1/upload/acme HTTP/1.1\r\nhost: box\r\nauthorization: Bearer ${token}\r\n`
  const TEXTS = {
    slow: ['GET / HTTP/1.1\r\nhost: b', `${post}content-length: 9999\r\n\r\nwool`],
    quick: [
      `${post}content-length: ${2 ** 33}\r\n\r\n`,
      `${post}content-length: 2\r\n\r\n?\n`,
      '\0\0\0',
    ],
  }
  async function annoy(kind, first) {
    for (let n = first; quarter() < 4; await sleep(50)) {
      if (quarter() % 2 === 0) continue
      const socket = connect(new URL(box.url).port, '127.0.0.1').setEncoding('utf8')
      const ms = await timed(async () => {
        socket.write(TEXTS[kind][n++ % TEXTS[kind].length])
        const [reply] = await once(socket, 'data')
        if (!/^HTTP\/1\.1 4.*"failure"/s.test(reply)) errors.push(reply)
      })
      refusals[kind].push(ms)
      socket.destroy()
    }
  }

  async function weigh() {
    for (; quarter() < 4; await sleep(500)) memory[quarter()]?.push(residentMegabytes(box))
  }

  const many = (count, work) => Array.from({ length: count }, (_, i) => work(i))
  await Promise.all([
    ...many(CLIENTS, read),
    ...Object.entries(NUISANCES).flatMap(([kind, count]) => many(count, (i) => annoy(kind, i))),
    upload(),
    weigh(),
  ])

  for (const [i, samples] of delays.entries()) {
    const [rate, half, most, megabytes] = [
      (4 * samples.length) / SECONDS,
      median(samples),
      percentile(samples, 0.99),
      median(memory[i]),
    ].map(Math.round)
    console.log(
      `Quarter ${i + 1}${i % 2 ? ', with nuisances' : ''}: ${rate} replies a second, median ${half} ms, 99th percentile ${most} ms, ${megabytes} MB`,
    )
  }
  for (const [kind, times] of Object.entries(refusals)) {
    const [half, most] = [median(times), percentile(times, 1)].map(Math.round)
    console.log(`${times.length} ${kind} nuisances refused: median ${half} ms, longest ${most} ms`)
  }
  console.log(`${delays.flat().length} requests, ${uploads} uploads, ${errors.length} errors`)
  expect(errors.slice(0, 5)).toEqual([])
})
