/**
 * A git commit object is header lines, an empty line and a message. A header goes on over lines
 * that start with a space. A signature is a header, and covers the object without that header.
 */
import { createHash } from 'node:crypto'

export interface SplitCommit {
  id: string
  /** Armoured, as the signing program wrote it. Empty if there is none. */
  signature: string
  signed: Buffer
}

export function splitCommit(object: string): SplitCommit {
  // The tree's id shows the repository's hash. It also tells a commit from a signed tag or push.
  const tree = /^tree ([0-9a-f]{40}|[0-9a-f]{64})\n/.exec(object)?.[1]
  const [hash, ours] = tree?.length === 64 ? ['sha256', 'gpgsig-sha256'] : ['sha1', 'gpgsig']
  const id = createHash(hash)
    .update(`commit ${Buffer.byteLength(object)}\0`)
    .update(object)
    .digest('hex')

  const end = tree ? object.indexOf('\n\n') + 1 || object.length : 0
  let [signature, signed] = ['', '']
  for (const header of object.slice(0, end).split(/(?<=\n)(?! )/)) {
    const name = /^(gpgsig|gpgsig-sha256) /.exec(header)?.[1]
    // A repository that keeps both hashes signs twice, and neither signature covers the other.
    if (!name) signed += header
    else if (name === ours) signature += header.slice(name.length + 1).replaceAll('\n ', '\n')
  }
  return { id, signature, signed: Buffer.from(signed + object.slice(end)) }
}
