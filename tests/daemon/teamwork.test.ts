import { randomBytes } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { beforeAll, expect, onTestFinished, test } from 'vitest'
import { hash } from '../../protocol/crypto.ts'
import { pickByRendezvous } from '../../protocol/rendezvous.ts'
import { CHUNK_BYTES } from '../../protocol/wire.ts'
import { startMachine, startTeammate } from '../support/machine.ts'
import { dialAsRogue } from '../support/rogue.ts'
import { digest } from '../support/tarball.js'
import { startUpstream } from '../support/upstream.ts'

const pathOf = (name) => `/${name}/-/${name}-1.0.0.tgz`
const names = (prefix, length) => Array.from({ length }, (_, i) => `${prefix}-${i}`)

let upstream, a, b, team
beforeAll(async () => {
  upstream = await startUpstream()
  a = await startMachine({ upstream })
  b = await startTeammate(a, { upstream })
  team = await a.control('team.show')
})

async function visit(options) {
  const rogue = await dialAsRogue(a, options)
  onTestFinished(async () => {
    await rogue.close()
    await expect.poll(() => a.peerIds()).not.toContain(rogue.peerId)
  })
  return rogue
}

const turnOf = (id, ids, prefix) =>
  names(prefix, 200).find((name) => pickByRendezvous(ids, `${name}@1.0.0`) === id)

test('teammates who want the same tarballs at the same moment do not both fetch them', async () => {
  const wanted = names('shared', 8)
  for (const name of wanted) {
    const tarball = upstream.publish({ name, version: '1.0.0' })
    await Promise.all([a, b].map((machine) => machine.get(`/${name}`)))
    upstream.intercept = () => sleep(100)
    const replies = await Promise.all([a, b].map((machine) => machine.get(pathOf(name))))
    expect(replies.map(({ bytes }) => bytes)).toEqual([tarball, tarball])
  }
  upstream.intercept = undefined
  // On a busy machine, one may now and then rightly find the other too slow.
  expect(upstream.requestsFor(/shared.*tgz/).length).toBeLessThanOrEqual(1.25 * wanted.length)
})

const WRONG = Buffer.from('not the tarball')
const offer = { size: WRONG.length, restricted: false, drive: null }

test.each([
  ['silent', () => new Promise(() => {})],
  ['stuck', () => [{ state: 'fetching', received: 0 }]],
  ['lying', () => [{ state: 'held', sha512: digest('sha512', WRONG), offer }]],
])('the upstream is asked after all when that teammate is %s', async (kind, fetch) => {
  const rogue = await visit({ ...team, answers: { fetch } })
  rogue.blobs.set(digest('sha512', WRONG), WRONG)
  const name = turnOf(rogue.peerId, [a.id, b.id, rogue.peerId], kind)
  const tarball = upstream.publish({ name, version: '1.0.0' })
  expect((await a.get(pathOf(name))).bytes).toEqual(tarball)
  expect(rogue.asked.map(({ method }) => method)).toContain('fetch')
})

test("no errand is run for a stranger, or for a name in the team's own namespace", async () => {
  for (const name of ['errand', '@acme/errand']) upstream.publish({ name, version: '1.0.0' })
  await a.json('namespace', 'create', 'acme')
  const send = async (rogue, name) => {
    const id = hash('upstream', upstream.url).toString('hex', 0, 16)
    const [errand] = await rogue.ask('fetch', {
      upstream: id,
      tarballs: [{ name, version: '1.0.0' }],
    })
    return errand.state
  }
  const [stranger, teammate] = [await visit(), await visit(team)]
  expect(await send(stranger, 'errand')).toBe('refused')
  await expect.poll(() => send(teammate, '@acme/errand')).toBe('failed')
  expect(upstream.requestsFor(/errand/)).toEqual([])
  await expect.poll(() => send(teammate, 'errand')).toBe('held')
})

test.each([
  ['honest', (chunk) => chunk],
  ['lying', (chunk) => Buffer.alloc(chunk.length)],
  ['failing', () => Promise.reject(new Error('gone'))],
])(
  'a large tarball comes from two teammates at once, and whole when one is %s',
  async (kind, spoil) => {
    const name = `large-${kind}`
    const tarball = upstream.publish({ name, version: '1.0.0' }, { noise: randomBytes(8e6) })
    const [first, second] = [await visit(team), await visit(team)]
    const chunkOf = ({ chunk }) => tarball.subarray(chunk * CHUNK_BYTES, (chunk + 1) * CHUNK_BYTES)
    const wasRead = (rogue) => rogue.asked.some(({ method }) => method === 'read')
    // Else the first might be done before the second has spoken.
    first.answers.read = async (question) => {
      if (question.chunk > 3) await expect.poll(() => wasRead(second), { interval: 5 }).toBe(true)
      return chunkOf(question)
    }
    second.answers.read = (question) => spoil(chunkOf(question))
    for (const rogue of [first, second]) rogue.blobs.set(digest('sha512', tarball), tarball)
    upstream.intercept = ({ url }) => url === pathOf(name)

    expect((await a.get(pathOf(name))).bytes.equals(tarball)).toBe(true)
    expect([first, second].map(wasRead)).toEqual([true, true])
  },
)
