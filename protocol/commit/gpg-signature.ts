import { createMessage, enums, readSignature, verify } from 'openpgp'
import { gpgFingerprint, readGpgKeys } from './gpg-key.ts'

const OF_MESSAGES: unknown[] = [enums.signature.binary, enums.signature.text]

/** The fingerprint of the one among `keys` that signed `message`, itself or by a subkey. */
export async function gpgSigner(
  armoured: string,
  message: Buffer,
  keys: readonly string[],
): Promise<string | undefined> {
  const signature = await readSignature({ armoredSignature: armoured }).catch(() => undefined)
  // git, too, takes no commit with two signatures. OpenPGP.js would read only the first block.
  if (signature?.packets.length !== 1 || armoured.includes('-----BEGIN', 1)) return undefined
  // The other types do not cover a message.
  if (!OF_MESSAGES.includes(signature.packets[0]?.signatureType)) return undefined
  for (const text of keys) {
    const [key] = await readGpgKeys(text)
    if (!key) continue
    const verified = await verify({
      message: await createMessage({ binary: message }),
      signature,
      verificationKeys: key,
      expectSigned: true,
      // No clock: the key is judged as of the time that the signature states.
      date: null,
      // gpg replaces a self-signature to extend a key's life, so it may be newer than the commit.
      config: { allowInsecureVerificationWithReformattedKeys: true },
    }).catch(() => undefined)
    if (verified) return gpgFingerprint(key)
  }
  return undefined
}
