import { chmodSync, readFileSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { Machine } from '../support/machine.ts'
import { monorepo } from '../support/monorepo.ts'
import { machineTrusting, Project } from '../support/project.ts'
import { newNamespace } from '../support/records.ts'
import { succeed } from '../support/run.js'
import { startRegistry } from '../support/static-registry.ts'

test('nested workspaces share one lock, and inherit versions, settings and dependencies', async () => {
  const [alice, bob] = ['alice', 'bob'].map((name) => newNamespace(name))
  const registry = await startRegistry({ alice, bob })
  registry.publish('alice/package 2.2.3')
  registry.publish('bob/package 3.4.0')
  const root = new Project(
    machineTrusting(alice, bob),
    monorepo({ registries: [registry.url] }, { 'bob/package': '~3.4.0' }),
  )

  const { output } = await root.inTerminal('add alice/package -w main/main-core', [
    [/to your main workspace\? \[Y\/n\]/, ''],
    [/install these for you\? \[Y\/n\]/, ''],
  ])
  expect(output).toContain('To add alice/package in your main workspace')
  expect(root.read('workspaces/main/wool.json').dependencies.direct).toHaveProperty([
    'alice/package',
  ])
  expect(root.versions).toEqual({ 'alice/package': '2.2.3', 'bob/package': '3.4.0' })
  expect(await root.at('workspaces/main/main-core/src').json('list')).toMatchObject([
    { name: 'acme/other', version: '2.3.0', registry: 'workspace' },
    { name: 'alice/package' },
    { name: 'bob/package' },
  ])
  expect(await root.json('list -w other')).toEqual([])
  expect((await root.failure('add alice/package -w mian')).next).toBe('Did you mean main?')
  expect((await root.failure('add acme/main-core -w other --yes')).problem).toContain(
    'acme/other → acme/main-core → acme/other',
  )

  const { bundles } = await root.json('pack')
  expect(bundles.map(({ name, version }) => `${name} ${version}`)).toEqual([
    'acme/other 2.3.0',
    'acme/main-core 1.2.0',
    'acme/main-extra 1.2.0',
  ])
  const packed = await succeed([
    'tar',
    '-xzOf',
    join(root.folder, 'wool-stuff/bundles/acme_main-core-1.2.0.tar.gz'),
    'package/package.json',
  ])
  expect(JSON.parse(packed).dependencies).toEqual({
    '@acme/other': '>=2.3.0 <3.0.0',
    '@alice/package': '>=2.2.0 <3.0.0',
    '@bob/package': '>=3.4.0 <3.5.0',
  })
})

test.each([
  [{ workspaces: ['a'] }, { workspaces: ['..'] }, 'the root → a → the root'],
  [{ workspaces: ['aa'] }, {}, '"workspaces[0]" is "aa", where there is no wool.json'],
  [
    { workspaces: ['*'], dependencies: { 'x/y': 'workspace:a' } },
    { name: 'x/z' },
    '"dependencies.x/y" is not the name of any workspace',
  ],
])('workspaces that cannot work say why: %j', async (top, inner, problem) => {
  const project = new Project(new Machine(), { 'wool.json': top, 'a/wool.json': inner })
  expect((await project.failure('install')).problem).toContain(problem)
})

test('wool pack leaves out what is hidden or ignored, and gives the same bytes each time', async () => {
  const long = `src/${'é'.repeat(80)}.ts`
  const project = new Project(new Machine(), {
    'wool.json': { name: 'acme/one', version: '1.0.0', entry: 'index.ts' },
    '.gitignore': '\uFEFF*.log\r\nbuild/\r\n',
    'src/.woolignore': '!keep.log',
    ...Object.fromEntries(
      ['index.ts', long, '.env', 'a.log', 'src/keep.log', 'build/x', 'node_modules/x/y'].map(
        (path) => [path, 'export {}'],
      ),
    ),
  })
  const [{ file, files }] = (await project.json('pack')).bundles
  const compiled = (path) => ['.d.ts', '.js', '.js.map'].map((end) => path.replace('.ts', end))
  expect(files).toEqual([
    ...compiled('index.ts'),
    'package.json',
    'src/keep.log',
    ...compiled(long),
    'wool-source/index.ts',
    `wool-source/${long}`,
    'wool.json',
  ])
  const first = readFileSync(file)
  utimesSync(join(project.folder, 'index.ts'), 5, 5)
  chmodSync(join(project.folder, 'index.ts'), 0o600)
  await project.json('pack')
  expect(readFileSync(file)).toEqual(first)

  project.write({ '.woolignore': 'index.ts' })
  expect((await project.failure('pack')).problem).toContain(
    `"entry" is "index.ts", which is not among`,
  )
})

test('bash completes commands, those under them, and flags', async () => {
  const machine = new Machine()
  const script = await machine.succeed([...machine.bin, 'completions', 'bash'])
  const complete = async (...words) => {
    const ask = `COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _wool; echo "\${COMPREPLY[*]}"`
    return (await succeed(['bash', '-c', `${script}\n${ask}`, 'bash', 'wool', ...words])).trim()
  }
  expect(await complete('out')).toBe('outdated')
  expect(await complete('daemon', 'sta')).toBe('start status')
  expect(await complete('add', 'a/b', '--allow-a')).toBe('--allow-archived')
})
