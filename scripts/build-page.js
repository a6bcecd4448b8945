// Bundles the web page into dist/web. Its libraries go into the bundle, so an install needs none.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'

const root = join(import.meta.dirname, '..')
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: [
    { in: 'web/index.html', out: 'index' },
    { in: 'web/icon.svg', out: 'icon' },
    { in: 'web/main.tsx', out: 'page' },
    { in: 'web/styles/page.css', out: 'page' },
    { in: 'web/readme/worker.ts', out: 'readme-worker' },
  ],
  outdir: 'dist/web',
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  format: 'esm',
  target: 'es2022',
  minify: true,
  legalComments: 'none',
  metafile: true,
})

const folders = Object.keys(metafile.inputs).flatMap(
  (path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
)
const licences = [...new Set(folders)].sort().map((folder) => {
  const read = (file) => readFileSync(join(root, folder, file), 'utf8')
  const { name, version, license } = JSON.parse(read('package.json'))
  const files = readdirSync(join(root, folder)).filter((file) => /^licen[cs]e/i.test(file))
  return [`${name} ${version} (${license})`, ...files.map(read)].join('\n\n')
})
writeFileSync(join(root, 'dist/web/LICENSES.txt'), licences.join(`\n${'-'.repeat(80)}\n`))
