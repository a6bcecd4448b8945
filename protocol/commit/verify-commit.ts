import { splitCommit } from './split-commit.ts'
import { sshSigner } from './ssh-signature.ts'

export interface CommitVerdict {
  id: string
  /** Any signature that is not SSH's counts as `gpg`, as git's header has it. */
  signature: 'none' | 'ssh' | 'gpg'
  verified: boolean
  /** The fingerprint of the listed key that signed. */
  key: string | null
}

/** Judges a raw git commit object by the keys that a namespace lists. No input makes it throw. */
export async function verifyCommit(
  object: string,
  commitKeys: readonly string[],
): Promise<CommitVerdict> {
  const { id, signature, signed } = splitCommit(object)
  if (!signature) return { id, signature: 'none', verified: false, key: null }
  const isSsh = signature.startsWith('-----BEGIN SSH SIGNATURE-----')
  const key = isSsh
    ? sshSigner(signature, signed, commitKeys)
    : await (await import('./gpg-signature.ts')).gpgSigner(signature, signed, commitKeys)
  return { id, signature: isSsh ? 'ssh' : 'gpg', verified: key !== undefined, key: key ?? null }
}
