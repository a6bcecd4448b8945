import { createHash } from 'node:crypto'
import { gzipSync } from 'node:zlib'
import { Header } from 'tar'

/** A package's tarball, made in memory. */
export function tarballOf(manifest, files = {}) {
  const id = JSON.stringify(`${manifest.name}@${manifest.version}`)
  const all = {
    'package.json': JSON.stringify(manifest),
    'index.js': `module.exports = ${id}`,
    ...files,
  }
  const blocks = Object.entries(all).flatMap(([path, content]) => {
    const data = Buffer.from(content)
    const header = new Header({
      path: `package/${path}`,
      mode: 0o644,
      size: data.length,
      type: 'File',
      mtime: new Date(0),
    })
    header.encode()
    return [header.block, data, Buffer.alloc(-data.length & 511)]
  })
  return gzipSync(Buffer.concat([...blocks, Buffer.alloc(1024)]), { level: 1 })
}

export const digest = (algorithm, bytes, encoding = 'hex') =>
  createHash(algorithm).update(bytes).digest(encoding)
