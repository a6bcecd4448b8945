import fc from 'fast-check'
import { beforeEach, describe, expect, test } from 'vitest'
import { authorship, keyRecordsFor } from '../../protocol/records/authoring.ts'
import { recordId } from '../../protocol/records/codec.ts'
import { History } from '../../protocol/records/history.ts'
import { undisputedReleases } from '../../protocol/records/releases.ts'
import { signerKey } from '../../protocol/records/signers.ts'
import { judgeRecord } from '../../protocol/records/verdict.ts'
import { createTeam } from '../../protocol/team.ts'
import { newKeyPair } from '../support/records.ts'
import { newDevice, Story } from '../support/story.ts'

const [laptop, runner, puppet] = [newDevice(), newDevice(), newDevice()]
const [X, Y] = ['aa', 'bb'].map((byte) => byte.repeat(64))
let story, acme, founder, recovery

const signers = () => story.history.keysOf(acme).signers.map(signerKey).sort()
const keysOf = (...devices) => devices.map(({ signer }) => signerKey(signer)).sort()
const state = () => story.history.package(acme, 'lib')

beforeEach(() => {
  story = new Story()
  ;({ id: acme, founder, recovery } = story.namespace('acme'))
})

describe('devices', () => {
  test('sign only once they are listed, and only for their own namespace', () => {
    expect(() => story.as(laptop, acme).release('1.0.0')).toThrow(/forged/)
    expect(() => story.as(laptop, acme).list([laptop])).toThrow(/forged/)
    const other = story.namespace('other')
    expect(() => story.as(other.founder, acme, other.id).release('1.0.0')).toThrow(/forged/)
    story.as(laptop, acme, story.as(founder, acme).list([founder, laptop])).release('1.0.0')
    expect(story.versions(acme)).toEqual(['1.0.0'])
  })

  test('that are revoked keep just the releases named, whatever they date or cite', () => {
    const added = story.as(founder, acme).list([founder, runner])
    const good = story.as(runner, acme, added).release('1.0.0')
    story.as(runner, acme, added).release('1.0.1')
    story.as(founder, acme, added).list([founder], [good])
    story.as(runner, acme, added, { time: 0 }).release('1.0.2')
    expect(story.versions(acme)).toEqual(['1.0.0'])
  })

  test('that the founder revoked cannot come back, or hit back, on an old record', () => {
    const added = story.as(founder, acme).list([founder, runner])
    story.as(founder, acme).release('1.0.0')
    story.as(founder, acme, added).list([founder])
    const fork = story.as(runner, acme, added).list([runner, puppet])
    story.as(puppet, acme, story.as(puppet, acme, fork).list([puppet])).release('6.6.6')
    expect([signers(), story.versions(acme)]).toEqual([keysOf(founder), ['1.0.0']])
  })

  test('cannot keep their own releases by revoking themselves', () => {
    const added = story.as(founder, acme).list([founder, laptop, runner])
    story.as(laptop, acme, added).list([founder, laptop])
    story
      .as(runner, acme, added)
      .list([founder, laptop], [story.as(runner, acme, added).release('6.6.6')])
    expect(story.versions(acme)).toEqual([])
  })

  test('that revoke each other are both out, with whom they added', () => {
    const added = story.as(founder, acme).list([founder, laptop, runner])
    story.as(laptop, acme, added).list([founder, laptop])
    story.as(runner, acme, added).list([founder, runner, puppet])
    expect(signers()).toEqual(keysOf(founder))
  })

  test('added while apart all count, and any can be revoked from the other branch', () => {
    const added = story.as(founder, acme).list([founder, laptop])
    story.as(founder, acme, added).list([founder, laptop, runner])
    story.as(laptop, acme, added).list([founder, laptop, puppet])
    expect(signers()).toEqual(keysOf(founder, laptop, runner, puppet))
    const { history } = story
    const by = authorship(history.keysOf(acme), runner.signer, 9)
    for (const body of keyRecordsFor(history, by, { revoke: { signer: puppet.signer, keep: [] } }))
      story.tell(body, runner.keys)
    expect(signers()).toEqual(keysOf(founder, laptop, runner))
  })
})

describe('the recovery key', () => {
  test('outranks all that a thief signs, before or after, and brings back what it dropped', () => {
    const mine = story.as(founder, acme).release('1.0.0')
    const taken = story.as(founder, acme).list([puppet])
    story.as(puppet, acme, taken).release('1.0.1')
    story.as(puppet, acme, taken).yank('1.0.0', Number.MAX_SAFE_INTEGER)
    expect(story.versions(acme)).toEqual(['1.0.1'])
    const recovered = story.recover(acme, recovery, laptop, { keep: [mine] })
    story.as(puppet, acme, story.as(puppet, acme, taken).list([puppet, runner])).release('1.0.2')
    story.as(laptop, acme, recovered).release('1.1.0')
    expect([signers(), story.versions(acme)]).toEqual([keysOf(laptop), ['1.0.0', '1.1.0']])
    expect(state().marked.yanked.size).toBe(0)
  })

  test('cannot be stood in for, and gives way to the next one', () => {
    expect(() => story.recover(acme, founder.keys.approval, puppet)).toThrow(/forged/)
    const next = newKeyPair()
    const first = story.recover(acme, recovery, laptop, { next })
    expect(() => story.recover(acme, recovery, puppet, { authority: first })).toThrow(/forged/)
    story.recover(acme, next, runner, { authority: first })
    expect(signers()).toEqual(keysOf(runner))
  })
})

test("a version published twice is not picked, until the thief's release is dropped", () => {
  const added = story.as(founder, acme).list([founder, runner])
  story.as(founder, acme).release('1.0.0', X)
  story.as(runner, acme, added).release('1.0.0', Y)
  expect(undisputedReleases(state().releases)).toEqual([])
  story.as(founder, acme, added).list([founder])
  expect(undisputedReleases(state().releases)).toMatchObject([{ tarball: { sha512: X } }])
})

describe('a transfer', () => {
  const key = newKeyPair()
  let bob, offer
  const asBob = (fields) => story.as(bob.founder, acme, bob.id, fields)
  beforeEach(() => {
    bob = story.namespace('bob')
    const owner = story.as(founder, acme)
    offer = owner.offer(key, [owner.release('1.0.0'), owner.yank('1.0.0', Number.MAX_SAFE_INTEGER)])
  })

  test('has one owner publish at a time, and the new one from the next major on', () => {
    story.as(founder, acme).release('1.1.0')
    expect([state().offer, story.versions(acme)]).toEqual([offer, ['1.0.0']])
    expect(() => asBob().release('2.0.0')).toThrow(/forged/)
    const transfer = asBob().accept(offer, key)
    for (const version of ['1.0.1', '2.0.0', '2.1.0', '3.0.0']) asBob({ transfer }).release(version)
    asBob({ transfer }).yank('1.0.0', 0, false)
    story.as(founder, acme).release('9.0.0')
    expect(() => story.as(founder, acme, acme, { transfer }).release('9.0.0')).toThrow(/forged/)
    expect(story.versions(acme)).toEqual(['1.0.0', '2.0.0', '2.1.0', '3.0.0'])
    expect(state()).toMatchObject({
      owner: { name: 'bob' },
      offer: null,
      marked: { yanked: new Set() },
    })
    expect([...state().marked.deprecations.keys()]).toEqual(['2.0.0', '2.1.0'])
  })

  test('needs its key, and gives nothing else away', () => {
    expect(() => asBob().accept(offer, newKeyPair())).toThrow(/transference key/)
    expect(() => asBob({ package: 'other' }).accept(offer, key)).toThrow(/forged/)
    expect(() => asBob().cancel(offer)).toThrow(/forged/)
    const transfer = asBob().accept(offer, key)
    expect(() => asBob({ transfer, package: 'other' }).release('2.0.0')).toThrow(/forged/)
    expect(() => asBob().list([bob.founder])).toThrow(/forged/)
    story.team = createTeam(Buffer.alloc(40, 1))
    const hidden = story.namespace('hidden', story.team.id)
    expect(() => story.as(hidden.founder, acme, hidden.id).accept(offer, key)).toThrow(/hidden/)
  })

  test('that was cancelled is of no use to whoever has its key', () => {
    story.as(founder, acme).cancel(offer)
    asBob({ transfer: asBob().accept(offer, key) }).release('2.0.0')
    story.as(founder, acme).release('1.1.0')
    expect([state().owner.name, story.versions(acme)]).toEqual(['acme', ['1.0.0', '1.1.0']])
  })

  test("follows the new owner's own revocations", () => {
    const transfer = asBob().accept(offer, key)
    asBob({ transfer }).release('2.0.0')
    story.recover(bob.id, bob.recovery, laptop, { keep: [transfer] })
    expect([state().owner.name, story.versions(acme)]).toEqual(['bob', ['1.0.0']])
  })
})

describe('whatever devices, thieves and heirs sign', () => {
  const steps = fc.array(fc.tuple(fc.nat(9), fc.nat(), fc.nat(), fc.nat()), {
    minLength: 8,
    maxLength: 28,
    size: 'max',
  })

  /** Each step is signed by some signer of some key record, however old. */
  function play(script) {
    story = new Story()
    const [home, heir] = ['acme', 'bob'].map((name) => story.namespace(name))
    const devices = [home.founder, heir.founder, laptop, runner, puppet]
    const key = newKeyPair()
    const ofType = (...types) => [...story.held].filter(([, { type }]) => types.includes(type))
    const pick = (list, n) => list[n % list.length] ?? []
    const some = (list, n) => list.filter((_, i) => (n >> (i % 24)) & 1)
    for (const [kind, a, b, c] of script) {
      const [authority, record] = pick(ofType('claim', 'keys', 'recovery'), a)
      const author = record.namespace ?? authority
      const { device: publicKey } = pick(record.signers ?? [record.signer], b)
      const device = devices.find(({ signer }) => signer.device === publicKey)
      const [transfer = null] = author === home.id ? [] : pick(ofType('transfer-accept'), c)
      const owner = story.as(device, home.id, authority, { transfer })
      const [offer] = pick(ofType('transfer-offer'), c)
      const keep = some([...story.held.keys()], c | b)
      const version = `${c % 4}.0.0`
      try {
        if (kind < 3)
          story.as(device, author, authority).list([pick(devices, c), ...some(devices, b)], keep)
        else if (kind < 5) owner.release(version, b % 3 ? X : Y)
        else if (kind === 5) owner.yank(version, b % 2, b % 3 > 0)
        else if (kind === 6) owner.offer(key, keep)
        else if (kind === 7 && offer) story.as(device, home.id, authority).accept(offer, key)
        else if (kind === 8 && offer) story.as(device, home.id, authority).cancel(offer)
        else if (a % 3 === 0) story.recover(home.id, home.recovery, pick(devices, c), { keep })
      } catch (error) {
        expect(error.message).toMatch(/^forged/)
      }
    }
    return home.id
  }

  /** As a daemon does: what is undecided is read again once more is known. */
  function hear(records) {
    const held = new Map()
    for (let before = -1; held.size > before; ) {
      before = held.size
      for (const record of records.filter(({ body }) => !held.has(recordId(body)))) {
        const { kind } = judgeRecord(record, { held, team: undefined })
        expect(kind).not.toBe('forged')
        if (kind === 'valid') held.set(recordId(record.body), record.body)
      }
    }
    return new History(held.values())
  }

  function outcome(history, id) {
    const { releases, holdings, ...rest } = history.package(id, 'lib')
    const { signers, revoked, root } = history.keysOf(id)
    return {
      ...rest,
      signers,
      revoked,
      root,
      releases: releases.map(recordId).sort(),
      holdings: holdings.sort(),
    }
  }

  test('daemons that hold the same records reach the same verdicts, in any order', () => {
    fc.assert(
      fc.property(steps, fc.gen(), (script, generate) => {
        const id = play(script)
        const all = story.records
        const shuffled = generate(fc.shuffledSubarray, all, { minLength: all.length })
        expect(outcome(hear(shuffled), id)).toEqual(outcome(story.history, id))
      }),
      { numRuns: 60 },
    )
  })

  test("no later record but a recovery undoes a founder's revocation", () => {
    fc.assert(
      fc.property(steps, (script) => {
        const id = play(script)
        const { root, signers } = story.history.keysOf(id)
        fc.pre(root.type === 'claim')
        for (const body of story.held.values()) {
          if (
            body.type !== 'keys' ||
            body.namespace !== id ||
            body.signer.device !== root.signer.device
          )
            continue
          const parent = story.held.get(body.authority)
          const removed = (parent.signers ?? [parent.signer])
            .map(signerKey)
            .filter((key) => !body.signers.map(signerKey).includes(key))
          if (parent.type !== 'recovery')
            expect(signers.map(signerKey).filter((key) => removed.includes(key))).toEqual([])
        }
      }),
      { numRuns: 40 },
    )
  })
})
