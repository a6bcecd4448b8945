/** OpenPGP public keys. OpenPGP.js is slow to load, so this file is only ever imported on demand. */
import { enums, type Key, type PublicKey, readKeys, type SignaturePacket } from 'openpgp'

/** Empty if the text holds none that can be read. */
export function readGpgKeys(armoured: string): Promise<Key[]> {
  return readKeys({ armoredKeys: armoured }).catch(() => [])
}

/** The primary key's, as `gpg --fingerprint` prints it, less the spaces. */
export function gpgFingerprint(key: Key): string {
  return key.getFingerprint().toUpperCase()
}

/**
 * Keeps what a signature is judged by, revocations included. Other people's certifications, photos,
 * superseded self-signatures and subkeys that cannot sign are left out.
 */
export function minimalGpgKey(whole: Key): PublicKey {
  const key = whole.toPublic()
  const isOwn = ({ issuerKeyID }: SignaturePacket): boolean => issuerKeyID.equals(key.getKeyID())
  const newest = (signatures: SignaturePacket[]): SignaturePacket[] =>
    signatures
      .filter(isOwn)
      .sort((a, b) => Number(b.created) - Number(a.created))
      .slice(0, 1)
  key.users = key.users.filter(({ userID }) => userID)
  for (const user of key.users) {
    user.otherCertifications = []
    user.selfCertifications = newest(user.selfCertifications)
    user.revocationSignatures = user.revocationSignatures.filter(isOwn)
  }
  for (const subkey of key.subkeys) subkey.bindingSignatures = newest(subkey.bindingSignatures)
  key.subkeys = key.subkeys.filter(
    ({ bindingSignatures: [binding] }) => (binding?.keyFlags?.[0] ?? 0) & enums.keyFlags.signData,
  )
  return key
}

/** Whether it is whole, strong enough and not revoked. Expiry is judged for each signature. */
export function canSign(key: Key): Promise<boolean> {
  return key.getSigningKey(undefined, null).then(
    () => true,
    () => false,
  )
}
