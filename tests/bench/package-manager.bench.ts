import { createHash } from 'node:crypto'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { installWith } from '../support/drive-client.ts'
import { CHECKOUT } from '../support/files.js'
import { startMachine } from '../support/machine.ts'
import { Project } from '../support/project.ts'
import { succeed } from '../support/run.js'
import { RUNS } from './contenders.ts'
import { timed } from './figures.ts'
import { figureRow, ratioRow } from './table.ts'
import { untilQuiet } from './timed-install.ts'

const PACKAGES = 300
const DIRECT = 20
const FILES = 8

/** Each package needs up to three later ones, and every one is needed. */
function generatedWorkspaces() {
  const files = { 'wool.json': { private: true, version: '1.0.0', workspaces: ['packages/*'] } }
  for (let i = 0; i < PACKAGES; i++) {
    const needs = [i + DIRECT, 2 * i + DIRECT + 1, 3 * i + DIRECT + 7].filter((n) => n < PACKAGES)
    const dependencies = Object.fromEntries(needs.map((n) => [`bench/p${n}`, 'workspace:*']))
    files[`packages/p${i}/wool.json`] = { name: `bench/p${i}`, entry: 'f0.js', dependencies }
    for (let f = 0; f < FILES; f++) {
      const noise = createHash('shake256', { outputLength: 1000 }).update(`${i} ${f}`).digest('hex')
      files[`packages/p${i}/f${f}.js`] = `export default '${noise}'\n`
    }
  }
  return files
}

test('wool install beside pnpm install, from one daemon', async () => {
  const machine = await startMachine()
  await machine.json('namespace', 'create', 'bench')
  await new Project(machine, generatedWorkspaces()).json('publish')
  const rangesWith = (prefix) =>
    Object.fromEntries(Array.from({ length: DIRECT }, (_, i) => [`${prefix}bench/p${i}`, '^1.0.0']))
  const wool = new Project(machine, { 'wool.json': { dependencies: rangesWith('') } })
  const pnpm = machine.folder({ 'package.json': { dependencies: rangesWith('@') } })
  const caches = machine.folder()
  const env = {
    npm_config_store_dir: `${caches}/store`,
    npm_config_cache_dir: `${caches}/metadata`,
  }
  expect((await wool.json('install')).added).toHaveLength(PACKAGES)
  await installWith('pnpm', machine, pnpm, { env })

  const seconds = async (folders, work) => {
    for (const folder of folders) {
      await succeed(['chmod', '-Rf', 'u+w', folder]).catch(() => {})
      rmSync(folder, { recursive: true, force: true })
    }
    await succeed(['sync'])
    await untilQuiet(machine)
    return (await timed(work)) / 1000
  }
  for (const [what, isEmpty, atMost] of [
    ['a warm store', false, 0.25],
    ['an empty store', true, 1],
  ]) {
    const [ours, theirs] = [[], []]
    for (let run = 0; run < 2 * RUNS + 1; run++) {
      ours.push(
        await seconds(isEmpty ? [join(machine.home, 'packages')] : [], () => wool.says('install')),
      )
      const gone = [join(pnpm, 'node_modules'), ...(isEmpty ? [caches] : [])]
      theirs.push(
        await seconds(gone, () => installWith('pnpm', machine, pnpm, { env, frozen: true })),
      )
    }
    ratioRow(`\`wool install\` of ${PACKAGES} packages, ${what}`, ours, {
      unit: 's',
      against: 'pnpm',
      theirs,
      atMost,
    })
  }
})

test.each(['easy', 'tangled'])('solving 1,000 packages of 50 versions, %s', async (kind) => {
  const samples = []
  for (let run = 0; run < RUNS; run++)
    samples.push(
      Number(await succeed(['node', join(CHECKOUT, 'tests/bench/solve-generated.js'), kind])),
    )
  figureRow(`Solving 1,000 packages of 50 versions, ${kind}`, samples, { unit: 'ms', atMost: 1000 })
})
