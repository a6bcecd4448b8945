/** The rules for a release's tarball, for whoever makes or takes one. docs/protocol.md lists them. */
import { WoolError } from '../error.ts'
import { formatBytes, LIMITS } from '../limits.ts'
import { gunzip } from './gunzip.ts'
import { Layout } from './layout.ts'
import { Rejections, unreadable } from './refusals.ts'
import { tarEntries } from './tar-entries.ts'

/** Raised with any change to the rules, so that stored verdicts are reached anew. */
export const ARCHIVE_RULES = 1

export interface Archive {
  /** Paths below the top folder, sorted. */
  files: string[]
  unpackedSize: number
  packageJson: Buffer
}

/** Fails with BAD_PACKAGE or TOO_LARGE, or as `chunks` does. */
export async function readArchive(chunks: AsyncIterable<Buffer>): Promise<Archive> {
  const [layout, rejections] = [new Layout(), new Rejections()]
  const files: string[] = []
  let unpackedSize = 0
  let packageJson: Buffer | undefined
  const tar = gunzip(chunks)
  try {
    for await (const { path, isFolder, size, flaw, read } of tarEntries(tar)) {
      const reason = flaw ?? layout.place(path, isFolder)
      if (reason) rejections.add(path, reason)
      if (reason || isFolder) continue
      const file = path.slice(path.indexOf('/') + 1)
      files.push(file)
      unpackedSize += size
      if (file !== 'package.json') continue
      if (size <= LIMITS.packageJsonBytes) packageJson = await read()
      else rejections.add(path, `is larger than ${formatBytes(LIMITS.packageJsonBytes)}`)
    }
  } catch (error) {
    // An entry that lies about its size is the cause of the damage that seems to follow it.
    if (error instanceof WoolError && error.code === 'BAD_PACKAGE') rejections.throwIfAny()
    throw error
  } finally {
    await tar.return(undefined)
  }
  rejections.throwIfAny()
  if (!packageJson) throw unreadable('it has no package.json')
  return { files: files.sort(), unpackedSize, packageJson }
}
