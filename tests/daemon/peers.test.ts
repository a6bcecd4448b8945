import { randomBytes } from 'node:crypto'
import { connect } from 'node:net'
import { describe, expect, test } from 'vitest'
import { feedKey } from '../../daemon/gossip/feeds.ts'
import { hash } from '../../protocol/crypto.ts'
import { decodeId } from '../../protocol/ids.ts'
import { decodeRecord, encodeRecord } from '../../protocol/records/codec.ts'
import { startMachine, startTeammate } from '../support/machine.ts'
import { newNamespace, newRelease } from '../support/records.ts'
import { meetRogue, startRogue } from '../support/rogue.ts'
import { digest } from '../support/tarball.js'
import { startUpstream } from '../support/upstream.ts'

const TARBALL = '/pad/-/pad-1.0.0.tgz'
const reasons = (machine) =>
  machine
    .log()
    .map(({ reason }) => reason)
    .join()

describe('teams', () => {
  test('take effect on a live connection, when joining and when leaving', async () => {
    const a = await startMachine()
    const b = await startMachine({ peers: [a] })
    const standing = async () =>
      [...(await a.control('status')).peers, ...(await b.control('status')).peers].map(
        ({ team }) => team,
      )
    await expect.poll(standing).toEqual([false, false])
    const { code } = await a.json('team', 'create')
    expect(await b.json('team', 'join', code)).toMatchObject({ teammates: 1 })
    expect(await standing()).toEqual([true, true])
    expect(await b.json('team', 'code')).toEqual({ code })
    expect((await b.failure('team', 'create')).code).toBe('ALREADY_IN_A_TEAM')

    await b.json('team', 'leave')
    await b.json('team', 'create')
    await expect.poll(standing).toEqual([false, false])
  })

  test('reconnect by --peer after the other end restarts', async () => {
    const a = await startMachine()
    const b = await startTeammate(a)
    await a.kill()
    await expect.poll(() => b.peerIds()).toEqual([])
    await a.start()
    await expect.poll(() => b.json('peers')).toMatchObject([{ id: a.id, team: true }])
  })
})

describe('a stranger', () => {
  test("can neither read nor confirm a team's packages, even with their hashes and keys in hand", async () => {
    const upstream = await startUpstream()
    const mirrored = upstream.publish({ name: 'pad', version: '1.0.0' })
    const a = await startMachine({ upstream })
    const { code } = await a.json('team', 'create')
    await a.json('namespace', 'create', 'acme')
    const { integrity } = await a.publish({ name: '@acme/secret', version: '1.0.0' })
    await a.get(TARBALL)
    const hashes = [
      digest('sha512', mirrored),
      Buffer.from(integrity.slice(7), 'base64').toString('hex'),
    ]
    const holdings = {
      upstream: hash('upstream', upstream.url).toString('hex', 0, 16),
      names: ['pad'],
    }
    const teamFeed = Buffer.from(feedKey(decodeId(a.id), (await a.control('team.show')).id), 'hex')

    // A teammate gets all of it, which shows that the stranger asks the right questions.
    const teammate = await meetRogue(a, { code }, upstream)
    const [, { drive }] = await teammate.ask('locate', hashes)
    expect(await teammate.ask('read', { sha512: hashes[0], chunk: 0 })).toEqual(mirrored)
    expect(await teammate.ask('holdings', holdings)).toMatchObject([
      { tarballs: [{ version: '1.0.0' }] },
    ])
    expect(decodeRecord(await teammate.firstBlock(teamFeed)).body.name).toBe('acme')
    expect(await teammate.firstBlock(Buffer.from(drive, 'hex'))).not.toBeNull()

    const stranger = await meetRogue(a, {}, upstream)
    expect(await stranger.ask('locate', hashes)).toEqual([null, null])
    for (const sha512 of hashes)
      await expect(stranger.ask('read', { sha512, chunk: 0 })).rejects.toThrow()
    expect(await stranger.ask('holdings', holdings)).toEqual([null])
    expect(await stranger.firstBlock(teamFeed)).toBeNull()
    expect(await stranger.firstBlock(Buffer.from(drive, 'hex'))).toBeNull()
    upstream.publish({ name: 'next', version: '1.0.0' })
    await a.get('/next/-/next-1.0.0.tgz')
    expect(stranger.asked.filter(({ method }) => method !== 'hello')).toEqual([
      { method: 'head', question: { feed: 'public', length: 0 } },
    ])
  })

  test('is a source for public tarballs by hash, and is told no name', async () => {
    const upstream = await startUpstream()
    const tarball = upstream.publish({ name: 'pad', version: '1.0.0' })
    const machine = await startMachine({ upstream, env: { WOOL_SHARE: 'lan' } })
    const stranger = await meetRogue(machine, {}, upstream)
    stranger.blobs.set(digest('sha512', tarball), tarball)
    await machine.get('/pad')
    await upstream.close()
    expect((await machine.get(TARBALL)).bytes).toEqual(tarball)
    expect(JSON.stringify(stranger.asked)).not.toContain('pad')
    expect(await stranger.ask('locate', [digest('sha512', tarball)])).toMatchObject([
      { size: tarball.length },
    ])
  })
})

describe('a bad peer', () => {
  test('that alters bytes is cut off, and nothing of its is stored', async () => {
    const upstream = await startUpstream()
    const tarball = upstream.publish(
      { name: 'pad', version: '1.0.0' },
      { data: randomBytes(600_000) },
    )
    const machine = await startMachine({ upstream })
    const liar = await meetRogue(machine, await machine.control('team.create'), upstream)
    const altered = Buffer.from(tarball)
    altered[400_000] ^= 1
    liar.blobs.set(digest('sha512', tarball), altered)
    await machine.get('/pad')
    await upstream.close()

    expect((await machine.get(TARBALL)).status).toBe(503)
    await expect.poll(() => reasons(machine)).toContain('do not match their hash')
    expect(await machine.peerIds()).toEqual([])
    expect(await machine.versions('pad')).toEqual([])
    await upstream.listen()
    await expect.poll(async () => (await machine.get(TARBALL)).bytes.equals(tarball)).toBe(true)
  })

  test('that never answers does not hold up the upstream', async () => {
    const upstream = await startUpstream({ name: 'pad', version: '1.0.0' })
    const machine = await startMachine({ upstream })
    const frozen = await meetRogue(machine, await machine.control('team.create'), upstream)
    frozen.answers.locate = frozen.answers.holdings = () => new Promise(() => {})
    expect((await machine.get(TARBALL)).status).toBe(200)
    expect(frozen.asked.map(({ method }) => method)).toEqual(
      expect.arrayContaining(['holdings', 'locate']),
    )
  })

  test('that forges a release is cut off, while the true ones before it stand', async () => {
    const machine = await startMachine()
    const acme = newNamespace('acme')
    const real = newRelease(acme, 'greet', '1.0.0')
    const forged = { ...real.record, body: { ...real.record.body, version: '1.0.1' } }
    const rogue = await meetRogue(machine)
    rogue.blobs.set(real.record.body.tarball.sha512, real.tarball)
    await rogue.gossip([acme.claim, real.record].map(encodeRecord))
    await machine.json('trust', 'acme', acme.id)
    expect((await machine.get('/@acme/greet/-/greet-1.0.0.tgz')).bytes).toEqual(real.tarball)

    await rogue.gossip([encodeRecord(forged)])
    await expect.poll(() => reasons(machine)).toContain('forged record')
    expect(await machine.versions('@acme/greet')).toEqual(['1.0.0'])
    expect((await machine.get('/@acme/greet/1.0.1')).status).toBe(404)
  })

  test('is told apart from a newer one, whose records are only passed over', async () => {
    const machine = await startMachine()
    const rogue = await meetRogue(machine)
    await rogue.gossip([Buffer.from('{"format":2}'), encodeRecord(newNamespace('acme').claim)])
    expect(await machine.control('namespace.list')).toMatchObject([{ name: 'acme' }])
    expect(await machine.peerIds()).toHaveLength(1)
    await machine.restart({ peers: [await startRogue({ versions: [2] })] })
    await expect.poll(() => reasons(machine)).toContain('wire version 2')
  })

  test('that sends noise, or a malformed question, loses its connection and nothing else', async () => {
    const machine = await startMachine()
    const rogue = await meetRogue(machine)
    await expect(rogue.ask('locate', ['nonsense'])).rejects.toThrow()
    await expect.poll(() => reasons(machine)).toContain('malformed locate')
    const socket = connect(machine.peerPort, '127.0.0.1').on('error', () => {})
    await new Promise((resolve) => socket.resume().end(randomBytes(100_000)).on('close', resolve))
    expect((await machine.control('status')).pid).toBe(machine.pid)
  })
})

test('keeps up with a feed that grows while it is being read', async () => {
  const machine = await startMachine()
  const rogue = await meetRogue(machine)
  const announced = []
  for (let i = 0; i < 200; i++) {
    announced.push(rogue.gossip([encodeRecord(newNamespace(`n${i}`).claim)]))
    await announced.at(-2)
  }
  await Promise.all(announced)
  expect(await machine.control('namespace.list')).toHaveLength(200)
})

test('reads a feed whose news came in one batch with other messages', async () => {
  const machine = await startMachine()
  const stranger = await meetRogue(machine)
  const { id, claim } = newNamespace('batched')
  stranger.feed.push(encodeRecord(claim))
  stranger.link.mux.cork()
  const answers = [stranger.ask('head', { feed: 'public', length: 1 }), stranger.ask('locate', [])]
  stranger.link.mux.uncork()
  expect(await Promise.all(answers)).toEqual([null, []])
  expect(await machine.control('namespace.list')).toMatchObject([{ id }])
})
