// node tests/bench/peer-paths.js: three ways to take 1,000 tarballs of 60 kB from another process.
import { fork } from 'node:child_process'
import { createHash, randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import SecretStream from '@hyperswarm/secret-stream'
import Corestore from 'corestore'
import Hyperdrive from 'hyperdrive'
import pLimit from 'p-limit'
import ProtomuxRPC from 'protomux-rpc'
import { contentOf } from '../../dist/daemon/store/content.js'
import { openStore } from '../../dist/daemon/store/store.js'
import { homeAt } from '../../dist/protocol/home.js'

const COUNT = 1000

async function serve(folder) {
  const cores = new Corestore(folder)
  const blobs = await new Hyperdrive(cores).getBlobs()
  for (let i = 0; i < COUNT; i++) await blobs.put(randomBytes(60_000))
  const server = createServer({ noDelay: true }, (socket) => {
    const stream = new SecretStream(false, socket).on('error', () => {})
    cores.replicate(stream)
    new ProtomuxRPC(stream).respond('read', (index) => blobs.core.get(Number(index)))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  process.send({ port: server.address().port, key: blobs.key.toString('hex') })
}

async function measure(folder, { port, key }, way) {
  const store = await openStore(homeAt(mkdtempSync(join(folder, 'home-'))), console)
  const stream = new SecretStream(true, connect({ port, host: '127.0.0.1', noDelay: true }))
  store.cores.replicate(stream.on('error', () => {}))
  const core = store.cores.get({ key: Buffer.from(key, 'hex') })
  const rpc = new ProtomuxRPC(stream)
  const role = { kind: 'copies', team: null }
  const take = way({
    replicate: (i) => core.get(i),
    read: (i) => rpc.request('read', Buffer.from(String(i))),
    keep: (i, bytes) => store.writer.put(role, [{ path: `/${i}`, content: contentOf(bytes) }]),
  })
  const start = performance.now()
  await pLimit(16).map(Array(COUNT).keys(), take)
  const rate = Math.round((1000 * COUNT) / (performance.now() - start))
  stream.destroy()
  await store.close()
  return rate
}

const WAYS = {
  'replicate, and keep the replica (stored before it is checked)': (s) => async (i) =>
    createHash('sha512')
      .update(await s.replicate(i))
      .digest(),
  'replicate, check, and copy to an own drive': (s) => async (i) => s.keep(i, await s.replicate(i)),
  'read by hash, check, and write to an own drive': (s) => async (i) => s.keep(i, await s.read(i)),
}

if (process.send) {
  await serve(process.argv[2])
} else {
  const folder = mkdtempSync(join(tmpdir(), 'wool-bench-'))
  const peer = fork(import.meta.filename, [join(folder, 'peer')])
  const [address] = await once(peer, 'message')
  const rates = Object.keys(WAYS).map(() => [])
  for (let run = 0; run < 5; run++) {
    for (const [i, way] of Object.values(WAYS).entries())
      rates[i].push(await measure(folder, address, way))
  }
  for (const [i, name] of Object.keys(WAYS).entries()) {
    console.log(`${name}: ${rates[i].sort((a, b) => a - b)[2]} a second (median of 5)`)
  }
  peer.kill()
  await once(peer, 'exit')
  rmSync(folder, { recursive: true })
}
