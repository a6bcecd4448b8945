// node serve-memory.js webapp|project [DELAY]: a bare server that has every reply ready in memory.
// With no delay it is the floor. With one it is the distant upstream, which counts what it sends.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { gunzipSync, gzipSync } from 'node:zlib'
import { ABBREVIATED_TYPE, abbreviate } from '../../dist/protocol/packument/abbreviate.js'
import { BENCH_PROJECT, loadCorpus, WEBAPP } from '../support/corpus.js'
import { makeFlaky, seeded } from '../support/faults.js'
import { json, send } from '../support/stand-in.js'
import { digest } from '../support/tarball.js'

const [which, delay] = process.argv.slice(2)
const [full, abbreviated] = [new Map(), new Map()]
const MISSING = json(404, { error: 'Not found' })

const server = createServer({ keepAliveTimeout: 75_000 }, delay ? afterDelay : atOnce)
await once(server.listen(0, '127.0.0.1'), 'listening')
const origin = `http://127.0.0.1:${server.address().port}`
const tarballPath = (name, version) => `/${name}/-/${name.split('/').at(-1)}-${version}.tgz`

function answer({ url, headers }) {
  const path = url.includes('%') ? decodeURIComponent(url) : url
  const short = headers.accept?.includes(ABBREVIATED_TYPE) && abbreviated.get(path)
  const reply = short || full.get(path) || MISSING
  const { etag, 'content-encoding': encoding, 'content-type': type } = reply.headers
  if (etag && headers['if-none-match'] === etag)
    return { status: 304, headers: { etag }, body: Buffer.alloc(0) }
  if (!encoding || headers['accept-encoding']?.includes('gzip')) return reply
  return { status: 200, headers: { etag, 'content-type': type }, body: gunzipSync(reply.body) }
}

function atOnce(request, response) {
  send(response, answer(request))
}

const flaky = { answer, intercept: undefined }
const sent = []
const random = seeded()

/** `/-/bench/sent` gives the replies since it was last asked. `/-/bench/faults/0.3` sets their share. */
function afterDelay(request, response) {
  const [, command, share] = /^\/-\/bench\/(\w+)\/?(.*)/.exec(request.url) ?? []
  if (command === 'faults') makeFlaky(flaky, Number(share), random)
  if (command) return send(response, json(200, sent.splice(0)))
  setTimeout(() => {
    if (response.destroyed || flaky.intercept?.(request, response)) return
    const reply = answer(request)
    sent.push({ path: decodeURIComponent(request.url), bytes: reply.body.length })
    send(response, reply)
  }, Number(delay))
}

function document(value, type) {
  const body = gzipSync(JSON.stringify(value))
  const etag = `"${digest('md5', body)}"`
  return { status: 200, headers: { etag, 'content-type': type, 'content-encoding': 'gzip' }, body }
}

full.set('/-/ping', json(200, {}))
loadCorpus(
  {
    provide(name, read) {
      const packument = read()
      for (const [version, { dist }] of Object.entries(packument.versions))
        dist.tarball = origin + tarballPath(name, version)
      full.set(`/${name}`, document(packument, 'application/json'))
      // As npm's own abbreviated form, it has no `time`.
      const short = { ...abbreviate(packument), time: undefined }
      abbreviated.set(`/${name}`, document(short, ABBREVIATED_TYPE))
    },
    provideTarball(spec, read) {
      const at = spec.lastIndexOf('@')
      const headers = { 'content-type': 'application/octet-stream' }
      full.set(tarballPath(spec.slice(0, at), spec.slice(at + 1)), {
        status: 200,
        headers,
        body: read(),
      })
    },
  },
  { project: which === 'webapp' ? WEBAPP : BENCH_PROJECT },
)
console.log(origin)
