import { expect } from 'vitest'
import { RoguePeer } from './rogue-peer.js'
import { onTeardown, temporaryFolder } from './teardown.ts'

export async function startRogue(options) {
  const rogue = await RoguePeer.listen(temporaryFolder(), options)
  onTeardown(() => rogue.close())
  return rogue
}

/** A rogue that has dialled the machine, which needs no restart for it. */
export async function dialAsRogue(machine, { from, feed = [], answers = {}, ...options } = {}) {
  const rogue = new RoguePeer({ folder: temporaryFolder(), ...options })
  onTeardown(() => rogue.close())
  await Object.assign(rogue, { feed, answers }).dial(machine, from)
  return rogue
}

export async function meetRogue(machine, options, upstream = machine.upstream) {
  const rogue = await startRogue(options)
  await machine.restart({ peers: [rogue], upstream })
  await expect.poll(() => rogue.link).toBeDefined()
  return rogue
}
