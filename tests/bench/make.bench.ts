import { mkdirSync, rmSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { CHECKOUT, writeFiles } from '../support/files.js'
import { Machine } from '../support/machine.ts'
import { Project } from '../support/project.ts'
import { RUNS } from './contenders.ts'
import { timed } from './figures.ts'
import { ratioRow } from './table.ts'

const WORKSPACES = Array.from({ length: 50 }, (_, i) => i)
const MODULES = 10
/** It has dependencies, and others depend on it. */
const EDITED = 5
const TSC = join(CHECKOUT, 'node_modules/typescript-classic/bin/tsc')

const needsOf = (i) =>
  [...new Set([i >> 1, Math.floor(i / 3), i - 7])].filter((n) => n >= 0 && n < i)

/** Both tools compile the same text, as wool reads `@ns/name` and `./x.js` too. */
function moduleOf(i, m, { factor = 1, extra = '' } = {}) {
  const others = [...needsOf(i).map((n) => `@bench/p${n}`), ...(m > 0 ? [`./m${m - 1}.js`] : [])]
  const used = m > 0 ? m - 1 : 0
  return `import { join } from 'node:path'
${others.map((from, n) => `import { total${used} as other${n} } from '${from}'`).join('\n')}

export interface Item${m} { id: number; name: string; tags: readonly string[]; price?: number }
export type Event${m} = { kind: 'put'; item: Item${m} } | { kind: 'drop'; id: number }
export type Flags${m}<T> = { [K in keyof T as \`has\${Capitalize<K & string>}\`]-?: boolean }

export class Shelf${m}<T extends Item${m}> {
  private readonly items = new Map<number, T>()
  put(item: T): this {
    this.items.set(item.id, item)
    return this
  }
  groupBy<K>(keyOf: (item: T) => K): Map<K, T[]> {
    const groups = new Map<K, T[]>()
    for (const item of this.items.values())
      groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item])
    return groups
  }
  async paths(folder: string): Promise<string[]> {
    return Promise.all([...this.items.values()].map(async ({ name }) => join(folder, name)))
  }
}

export function apply${m}(items: Item${m}[], event: Event${m}): Item${m}[] {
  switch (event.kind) {
    case 'put':
      return [...items, event.item]
    case 'drop':
      return items.filter(({ id }) => id !== event.id)
  }
}

export function total${m}(items: Item${m}[]): number {
  const own = items.reduce((sum, { price = 0 }) => sum + price * ${factor}, 0)
  return ${['own', ...others.map((_, n) => `other${n}(items)`)].join(' + ')}
}
${extra}`
}

function repository(settingsOf) {
  const files = {}
  for (const i of WORKSPACES) {
    const modules = Array.from({ length: MODULES }, (_, m) => m)
    const own = {
      ...settingsOf(i),
      ...Object.fromEntries(modules.map((m) => [`src/m${m}.ts`, moduleOf(i, m)])),
      'src/index.ts': modules.map((m) => `export * from './m${m}.js'\n`).join(''),
    }
    for (const [path, content] of Object.entries(own)) files[`packages/p${i}/${path}`] = content
  }
  return files
}

const woolSettings = (i) => ({
  'wool.json': {
    name: `bench/p${i}`,
    entry: 'src/index.ts',
    dependencies: Object.fromEntries(needsOf(i).map((n) => [`bench/p${n}`, 'workspace:*'])),
  },
})

/** Incremental project references, with wool's own checks, libraries and outputs and no more. */
const tscSettings = (i) => ({
  'package.json': { name: `@bench/p${i}`, type: 'module', exports: './dist/index.js' },
  'tsconfig.json': {
    compilerOptions: {
      composite: true,
      strict: true,
      skipLibCheck: true,
      sourceMap: true,
      target: 'es2023',
      lib: ['es2023'],
      types: ['node'],
      module: 'nodenext',
      rootDir: 'src',
      outDir: 'dist',
      tsBuildInfoFile: 'dist/.tsbuildinfo',
    },
    include: ['src'],
    references: needsOf(i).map((n) => ({ path: `../p${n}` })),
  },
})

test('wool make beside tsc -b of TypeScript 6', async () => {
  const machine = new Machine()
  const wool = new Project(machine, {
    'wool.json': { private: true, version: '1.0.0', workspaces: ['packages/*'] },
    '.gitignore': 'wool-stuff\nnode_modules\ntsconfig.json\n',
    ...repository(woolSettings),
  })
  const classic = machine.folder({
    'tsconfig.json': { files: [], references: WORKSPACES.map((i) => ({ path: `packages/p${i}` })) },
    ...repository(tscSettings),
  })
  for (const [name, target] of [
    ['@types/node', join(CHECKOUT, 'node_modules/@types/node')],
    ...WORKSPACES.map((i) => [`@bench/p${i}`, join(classic, `packages/p${i}`)]),
  ]) {
    const link = join(classic, 'node_modules', name)
    mkdirSync(dirname(link), { recursive: true })
    symlinkSync(target, link)
  }
  const make = (count) =>
    timed(async () => expect((await wool.json('make')).compiled).toHaveLength(count))
  const node = (...args) => timed(() => machine.succeed(['node', ...args], { cwd: classic }))
  const compare = async (what, { runs, prepare, compiled, rival = [TSC, '-b'], ...row }) => {
    const [ours, theirs] = [[], []]
    for (let run = 0; run < runs; run++) {
      prepare?.(run)
      ours.push(await make(compiled))
      theirs.push(await node(...rival))
    }
    ratioRow(`\`wool make\` of ${WORKSPACES.length} workspaces, ${what}`, ours, {
      unit: 'ms',
      against: '`tsc -b`',
      theirs,
      ...row,
    })
  }
  const edit = (change) => {
    const files = { [`packages/p${EDITED}/src/m3.ts`]: moduleOf(EDITED, 3, change) }
    for (const folder of [wool.folder, classic]) writeFiles(folder, files)
  }

  await compare('a full build', {
    runs: RUNS,
    compiled: WORKSPACES.length,
    atMost: 0.5,
    prepare() {
      const built = WORKSPACES.flatMap((i) => [
        join(classic, `packages/p${i}/dist`),
        join(wool.folder, `packages/p${i}/tsconfig.json`),
      ])
      for (const path of [...built, join(wool.folder, 'wool-stuff'), machine.home])
        rmSync(path, { recursive: true, force: true })
    },
  })
  await compare('one file changed', {
    runs: 2 * RUNS + 1,
    compiled: 1,
    atMost: 0.5,
    prepare: (run) => edit({ factor: run + 2 }),
  })
  await compare("one file's declarations changed", {
    runs: RUNS,
    compiled: 1 + WORKSPACES.filter((i) => needsOf(i).includes(EDITED)).length,
    atMost: 0.5,
    prepare: (run) => edit({ extra: `export const added${run} = true\n` }),
  })
  await compare('nothing to do', {
    runs: 6 * RUNS + 5,
    compiled: 0,
    rival: ['-e', '0'],
    against: '`node -e 0`',
    atMost: 4,
  })
})
