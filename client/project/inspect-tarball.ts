import { createHash } from 'node:crypto'
import { createReadStream } from 'node:fs'
import { list } from 'tar'
import { WoolError } from '../../protocol/error.ts'
import { formatBytes, LIMITS } from '../../protocol/limits.ts'
import type { JsonObject } from '../../protocol/packument/document.ts'
import type { Release } from '../../protocol/records/schema.ts'
import { parsePackageJson } from './read-package-json.ts'

export interface Inspected {
  tarball: Release['tarball']
  /** Paths below the top folder. */
  files: string[]
  /** As packed: a script may have changed it on the way. */
  json: JsonObject
}

export async function inspectTarball(file: string): Promise<Inspected> {
  const [sha512, sha1] = [createHash('sha512'), createHash('sha1')]
  let size = 0
  for await (const chunk of createReadStream(file) as AsyncIterable<Buffer>) {
    sha512.update(chunk)
    sha1.update(chunk)
    size += chunk.length
  }
  if (size > LIMITS.tarballBytes) {
    throw new WoolError('TOO_LARGE', {
      problem: `The tarball has ${formatBytes(size)}, and wool takes up to ${formatBytes(LIMITS.tarballBytes)}.`,
      next: 'Leave files out with "files" in package.json.',
    })
  }

  const files: string[] = []
  const packageJson: Buffer[] = []
  let unpackedSize = 0
  await list({
    file,
    strict: true,
    onReadEntry(entry) {
      if (entry.type === 'Directory') return
      const path = entry.path.slice(entry.path.indexOf('/') + 1)
      files.push(path)
      unpackedSize += entry.size
      if (path === 'package.json') entry.on('data', (chunk) => packageJson.push(chunk))
    },
  })
  return {
    tarball: {
      sha512: sha512.digest('hex'),
      sha1: sha1.digest('hex'),
      size,
      unpackedSize,
      files: files.length,
    },
    files: files.sort(),
    json: parsePackageJson(Buffer.concat(packageJson), 'package.json'),
  }
}
