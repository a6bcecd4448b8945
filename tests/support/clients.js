// The npm clients that the tests drive, installed once beside the corpus. `npm test` runs this file.
import { chmodSync, existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { CACHE, writeFiles } from './files.js'
import { succeed } from './run.js'

const FOLDER = join(CACHE, 'clients-1')
const BUN = `@oven/bun-${process.platform}-${process.arch === 'arm64' ? 'aarch64' : process.arch}`

const PACKAGES = {
  pnpm: { name: 'pnpm', range: '10', file: 'bin/pnpm.cjs', command: 'pnpm' },
  yarn1: { name: 'yarn', range: '1', file: 'bin/yarn.js', command: 'yarn' },
  yarn4: { name: '@yarnpkg/cli-dist', range: '4', file: 'bin/yarn.js', command: 'yarn' },
  bun: { name: BUN, range: '1', file: 'bin/bun', command: 'bun' },
}

/** A folder for the PATH that holds just this client, as two of them are called `yarn`. */
export const binFolderOf = (client) => join(FOLDER, 'bin', client)
export const binOf = (client) => join(binFolderOf(client), PACKAGES[client].command)

async function install() {
  rmSync(FOLDER, { recursive: true, force: true })
  const dependencies = Object.fromEntries(Object.values(PACKAGES).map((p) => [p.name, p.range]))
  writeFiles(FOLDER, { 'package.json': { private: true, dependencies } })
  await succeed(
    ['npm', 'install', '--ignore-scripts', '--no-bin-links', '--no-audit', '--no-fund'],
    { cwd: FOLDER },
  )
  for (const [client, { name, file }] of Object.entries(PACKAGES)) {
    const target = join(FOLDER, 'node_modules', name, file)
    chmodSync(target, 0o755)
    mkdirSync(binFolderOf(client), { recursive: true })
    symlinkSync(target, binOf(client))
  }
}

if (process.argv[1] === import.meta.filename && !existsSync(binOf('bun'))) {
  console.log('Installing pnpm, yarn and bun for the tests…')
  await install()
}
