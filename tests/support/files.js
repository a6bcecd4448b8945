import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'

export const CHECKOUT = resolve(import.meta.dirname, '../..')
/** Packages that the tests install once and share. */
export const CACHE = join(CHECKOUT, 'node_modules/.cache/wool-tests')

/** Text and buffers are written as they are, and anything else as JSON. */
export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    const raw = typeof content === 'string' || Buffer.isBuffer(content)
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), raw ? content : JSON.stringify(content, null, 2))
  }
  return folder
}
