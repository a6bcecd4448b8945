// Records made by hand, as a second implementation or a forger would.
import { randomBytes } from 'node:crypto'
import { keyPairFromSeed } from '../../protocol/crypto.ts'
import { manifestOf } from '../../protocol/package-json.ts'
import { recordId } from '../../protocol/records/codec.ts'
import { recoveryCommitment, signRecord } from '../../protocol/records/signatures.ts'
import { digest, tarballOf } from './tarball.js'

export const newKeyPair = () => keyPairFromSeed(randomBytes(32))

export function newNamespace(name, team = null) {
  const keys = { device: newKeyPair(), approval: newKeyPair() }
  const signer = { device: keys.device.publicKey, approval: keys.approval.publicKey }
  const recovery = recoveryCommitment(newKeyPair().publicKey)
  const claim = signRecord({ type: 'claim', name, team, signer, recovery, time: 1 }, keys)
  return { name, id: recordId(claim.body), keys, signer, claim }
}

/** Returns the signed record and its tarball. */
export function newRelease(namespace, name, version, { files, ...fields } = {}) {
  const tarball = tarballOf({ name: `@${namespace.name}/${name}`, version }, files)
  const body = {
    type: 'release',
    namespace: namespace.id,
    authority: namespace.id,
    signer: namespace.signer,
    time: 2,
    package: name,
    version,
    tag: 'latest',
    tarball: {
      sha512: digest('sha512', tarball),
      sha1: digest('sha1', tarball),
      size: tarball.length,
      unpackedSize: 100,
      files: 2,
    },
    drive: { key: '00'.repeat(32), writer: '11'.repeat(32), length: 2 },
    dependencies: [],
    manifest: manifestOf({}, []),
    permissions: null,
    commit: null,
    transfer: null,
    ...fields,
  }
  return { record: signRecord(body, namespace.keys), tarball }
}
