import { createHash } from 'node:crypto'
import { Parser, type ReadEntry } from 'tar'
import { messageOf, WoolError } from './error.ts'
import { formatBytes, LIMITS } from './limits.ts'
import { badPackage, parsePackageJson } from './package-json.ts'
import type { JsonObject } from './packument/document.ts'
import type { Release } from './records/schema.ts'

export interface Inspected {
  tarball: Release['tarball']
  /** Paths below the top folder. */
  files: string[]
  /** As packed, which is what will be installed, whatever else is said of the package. */
  json: JsonObject
}

export async function inspectTarball(chunks: AsyncIterable<Buffer>): Promise<Inspected> {
  const [sha512, sha1] = [createHash('sha512'), createHash('sha1')]
  const files: string[] = []
  let [size, unpackedSize] = [0, 0]
  let packageJson: Buffer[] | undefined
  let flaw: string | undefined
  const onReadEntry = (entry: ReadEntry): void => {
    const path = entry.path.slice(entry.path.indexOf('/') + 1)
    if (entry.type !== 'Directory') files.push(path)
    unpackedSize += entry.size
    if (path === 'package.json' && entry.size <= LIMITS.packageJsonBytes) {
      // The last of two is the one that stays on disk.
      const pieces: Buffer[] = []
      packageJson = pieces
      entry.on('data', (chunk) => pieces.push(chunk))
    } else if (path === 'package.json') {
      flaw ??= `its package.json is larger than ${formatBytes(LIMITS.packageJsonBytes)}`
    }
    entry.resume()
  }
  const parser = new Parser({ strict: true, onReadEntry, brotli: false, zstd: false })
  parser.on('error', (error: unknown) => {
    flaw ??= messageOf(error)
  })
  const check = (): void => {
    if (size > LIMITS.tarballBytes) throw tooLarge(formatBytes(LIMITS.tarballBytes))
    if (unpackedSize > LIMITS.unpackedBytes)
      throw tooLarge(`${formatBytes(LIMITS.unpackedBytes)} unpacked`)
    if (files.length > LIMITS.filesInTarball) throw tooLarge(`${LIMITS.filesInTarball} files`)
    if (flaw) throw badPackage(`The tarball cannot be read: ${flaw}.`, 'Pack it again with npm.')
  }
  for await (const chunk of chunks) {
    sha512.update(chunk)
    sha1.update(chunk)
    size += chunk.length
    // The parser and its gunzip are synchronous, as long as every entry is flowing.
    parser.write(chunk)
    check()
  }
  parser.end()
  if (!packageJson) flaw ??= 'it has no package.json'
  check()
  const hashes = { sha512: sha512.digest('hex'), sha1: sha1.digest('hex') }
  return {
    tarball: { ...hashes, size, unpackedSize, files: files.length },
    files: files.sort(),
    json: parsePackageJson(Buffer.concat(packageJson ?? []), 'package.json'),
  }
}

function tooLarge(limit: string): WoolError {
  return new WoolError('TOO_LARGE', {
    problem: `The tarball has more than ${limit}, the most that wool takes.`,
    next: 'Leave files out with "files" in package.json.',
  })
}
