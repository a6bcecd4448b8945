import { gzipSync } from 'node:zlib'
import { beforeAll, expect, test } from 'vitest'
import { GiB, MiB } from '../../protocol/limits.ts'
import { failNext } from '../support/faults.js'
import { startMachine } from '../support/machine.ts'
import { send } from '../support/stand-in.js'
import { startUpstream } from '../support/upstream.ts'

let upstream, machine

beforeAll(async () => {
  upstream = await startUpstream({ name: 'pad', version: '1.0.0' })
  machine = await startMachine({ upstream })
})

test.each([
  ['tarball', '/pad/-/pad-1.0.0.tgz', GiB, /1 GiB/],
  ['packument', '/vast', 256 * MiB, /256 MiB/],
])('a %s past its limit is refused before any of it arrives', async (_, path, limit, message) => {
  failNext(upstream, path, (_, response) =>
    response.writeHead(200, { 'content-length': limit + 1 }).flushHeaders(),
  )
  const { status, json } = await machine.get(path)
  expect([status, json.error]).toEqual([413, expect.stringMatching(message)])
})

test('a small packument that unpacks past the limit is refused', async () => {
  const member = gzipSync(Buffer.alloc(16 * MiB, ' '))
  const body = Buffer.concat(Array.from({ length: 17 }, () => member))
  failNext(upstream, '/bomb', (_, response) => send(response, { status: 200, body }), 9)
  expect((await machine.get('/bomb')).status).toBe(413)
})
