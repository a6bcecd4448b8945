import { expect, test } from 'vitest'
import { encodeRecord, recordId } from '../../protocol/records/codec.ts'
import { startMachine } from '../support/machine.ts'
import { newNamespace } from '../support/records.ts'
import { dialAsRogue } from '../support/rogue.ts'

test('a record that several teammates pass on is fetched once, and no stranger learns that it is held', async () => {
  const machine = await startMachine()
  const team = await machine.control('team.create')
  const claims = [newNamespace('one').claim, newNamespace('two').claim]
  const tail = claims.map(({ body }) => recordId(body))
  const blocks = claims.map(encodeRecord)
  const tell = async (options, head) => {
    const peer = await dialAsRogue(machine, options)
    peer.feed = blocks
    await peer.ask('head', { feed: 'public', length: head.tail.length, ...head })
    return peer.asked.filter(({ method }) => method === 'records').map((one) => one.question.from)
  }
  const names = async () => (await machine.control('namespace.list')).map(({ name }) => name)

  expect(await tell(team, { tail: tail.slice(0, 1), record: blocks[0].toString() })).toEqual([])
  expect(await names()).toEqual(['one'])
  expect(await tell(team, { tail })).toEqual([1])
  expect(await names()).toEqual(['one', 'two'])
  expect(await tell(team, { tail })).toEqual([])
  expect(await tell({}, { tail })).toEqual([0])
})
