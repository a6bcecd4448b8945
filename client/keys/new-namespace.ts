import { randomBytes } from 'node:crypto'
import { keyPairFromSeed, SEED_BYTES } from '../../protocol/crypto.ts'
import type { Claim } from '../../protocol/records/schema.ts'
import { recoveryCommitment, signRecord } from '../../protocol/records/signatures.ts'
import { encodeSecret } from '../../protocol/secret-code.ts'
import { type KeyFile, sealSeed } from './key-file.ts'

/** Makes a namespace's three keys and its claim. The recovery key is kept nowhere. */
export async function newNamespace(
  name: string,
  team: string | null,
  passphrase: string,
): Promise<{ keys: KeyFile; recoveryKey: string }> {
  const seeds = {
    device: randomBytes(SEED_BYTES),
    approval: randomBytes(SEED_BYTES),
    recovery: randomBytes(SEED_BYTES),
  }
  const device = keyPairFromSeed(seeds.device)
  const approval = keyPairFromSeed(seeds.approval)
  const body: Claim = {
    type: 'claim',
    name,
    team,
    signer: { device: device.publicKey, approval: approval.publicKey },
    recovery: recoveryCommitment(keyPairFromSeed(seeds.recovery).publicKey),
    time: Date.now(),
  }
  return {
    keys: {
      claim: signRecord(body, { device, approval }),
      device: seeds.device.toString('hex'),
      approval: await sealSeed(seeds.approval, passphrase),
    },
    recoveryKey: encodeSecret('recovery', seeds.recovery),
  }
}
