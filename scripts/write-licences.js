import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

const root = join(import.meta.dirname, '..')

/** Puts the licence of each library that esbuild has copied into these builds beside them. */
export function writeLicences(outFolder, builds) {
  const folders = builds
    .flatMap(({ metafile }) => Object.keys(metafile.inputs))
    .flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [])
  const licences = [...new Set(folders)].sort().map((folder) => {
    const read = (file) => readFileSync(join(root, folder, file), 'utf8')
    const { name, version, license } = JSON.parse(read('package.json'))
    const files = readdirSync(join(root, folder)).filter((file) => /^licen[cs]e/i.test(file))
    return [`${name} ${version} (${license})`, ...files.map(read)].join('\n\n')
  })
  writeFileSync(join(outFolder, 'LICENSES.txt'), licences.join(`\n${'-'.repeat(80)}\n`))
}
