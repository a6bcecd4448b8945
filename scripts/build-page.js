// Bundles the web page into dist/web. Its libraries go into the bundle, so an install needs none.
import { join } from 'node:path'
import { build } from 'esbuild'
import { writeLicences } from './write-licences.js'

const root = join(import.meta.dirname, '..')
const result = await build({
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

writeLicences(join(root, 'dist/web'), [result])
