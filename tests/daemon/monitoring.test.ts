import { renameSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { expose } from '../../daemon/metrics/exposition.ts'
import { http } from '../support/http.ts'
import { startMachine, startTeammate } from '../support/machine.ts'
import { startUpstream } from '../support/upstream.ts'

const TARBALL = '/left-pad/-/left-pad-1.0.0.tgz'
let upstream, first, size

async function metricsOf(machine) {
  const lines = (await machine.get('/-/metrics')).bytes.toString().trim().split('\n')
  const samples = lines.filter((line) => !line.startsWith('#')).map((line) => line.split(' '))
  return Object.fromEntries(samples.map(([name, value]) => [name, Number(value)]))
}

async function bytesOf(machine) {
  const metrics = await metricsOf(machine)
  const bytes = (source) => metrics[`wool_tarball_bytes_total{source="${source}"}`]
  return { local: bytes('local'), peer: bytes('peer'), upstream: bytes('upstream') }
}

beforeAll(async () => {
  upstream = await startUpstream()
  size = upstream.publish({ name: 'left-pad', version: '1.0.0' }).length
  first = await startMachine({ upstream })
})

test('a tarball counts once, for where it came from, and only when it is sent', async () => {
  const { headers } = await first.get(TARBALL)
  expect(await bytesOf(first)).toEqual({ local: 0, peer: 0, upstream: size })
  await first.get(TARBALL)
  await first.get(TARBALL, { 'if-none-match': headers.etag })
  await http(first.url, TARBALL, { method: 'HEAD' })
  expect(await bytesOf(first)).toEqual({ local: size, peer: 0, upstream: size })

  // Only now, as teammates share out what there is to fetch.
  const second = await startTeammate(first, { upstream })
  await upstream.close()
  await second.get(TARBALL)
  expect(await bytesOf(second)).toEqual({ local: 0, peer: size, upstream: 0 })
  expect(await metricsOf(first)).toMatchObject({
    'wool_peers{relation="teammate"}': 1,
    'wool_peers{relation="stranger"}': 0,
  })
  await upstream.listen()
})

test('requests are counted by kind and status, and no label names a package', async () => {
  await first.get('/no-such-package')
  const metrics = await metricsOf(first)
  expect(metrics).toMatchObject({
    'wool_http_requests_total{kind="tarball",status="200"}': 3,
    'wool_http_requests_total{kind="tarball",status="304"}': 1,
    'wool_http_requests_total{kind="packument",status="404"}': 1,
    'wool_http_request_duration_seconds_bucket{kind="tarball",le="+Inf"}': 4,
    'wool_http_request_duration_seconds_count{kind="tarball"}': 4,
    [`wool_upstream_up{upstream="${upstream.url}"}`]: 1,
  })
  for (const name of ['wool_store_bytes', 'wool_disk_free_bytes', 'process_resident_memory_bytes'])
    expect(metrics[name]).toBeGreaterThan(0)
  expect(Object.keys(metrics).join()).not.toMatch(/left-pad|no-such/)
})

test('an upstream that has gone is reported down', async () => {
  await upstream.close()
  await first.get('/another-package')
  const up = async () => (await metricsOf(first))[`wool_upstream_up{upstream="${upstream.url}"}`]
  await expect.poll(up).toBe(0)
})

test('health fails while the store is away, and does not say where it was', async () => {
  const health = () => first.get('/-/health').then(({ status, json }) => [status, json])
  expect(await health()).toEqual([200, { format: 1, status: 'ok' }])
  const store = join(first.home, 'store')
  renameSync(store, `${store}-away`)
  const away = await health().finally(() => renameSync(`${store}-away`, store))
  expect(away).toEqual([
    503,
    { format: 1, status: 'failing', problem: 'The store cannot be read or written.' },
  ])
  expect(await health()).toEqual([200, { format: 1, status: 'ok' }])
})

test('a label cannot break out of its quotes', () => {
  const samples = [{ labels: { text: 'a"b\\c\nd' }, value: 1 }]
  expect(expose([{ name: 'x', type: 'gauge', help: 'X.', samples }])).toContain(
    String.raw`x{text="a\"b\\c\nd"} 1`,
  )
})
