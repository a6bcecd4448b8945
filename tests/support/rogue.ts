import { RoguePeer } from './rogue-peer.js'
import { onTeardown, temporaryFolder } from './teardown.ts'

export async function startRogue(options) {
  const rogue = await RoguePeer.listen(temporaryFolder(), options)
  onTeardown(() => rogue.close())
  return rogue
}
