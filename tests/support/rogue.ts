import { expect } from 'vitest'
import { RoguePeer } from './rogue-peer.js'
import { onTeardown, temporaryFolder } from './teardown.ts'

export async function startRogue(options) {
  const rogue = await RoguePeer.listen(temporaryFolder(), options)
  onTeardown(() => rogue.close())
  return rogue
}

export async function meetRogue(machine, options, upstream = machine.upstream) {
  const rogue = await startRogue(options)
  await machine.restart({ peers: [rogue], upstream })
  await expect.poll(() => rogue.link).toBeDefined()
  return rogue
}
