import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { machineTrusting, Project } from '../support/project.ts'
import { newNamespace } from '../support/records.ts'
import { startRegistry } from '../support/static-registry.ts'

const namespaces = Object.fromEntries(
  ['acme', 'alice', 'bob'].map((name) => [name, newNamespace(name)]),
)
const newMachine = () => machineTrusting(...Object.values(namespaces))

let registry
beforeAll(async () => {
  registry = await startRegistry(namespaces)
  registry.publish('alice/package 2.2.3', {}, { files: { 'lib/deep.js': 'deep' } })
  for (const version of ['2.0.0', '3.4.0', '3.5.0']) registry.publish(`bob/package ${version}`)
  registry.publish('acme/other 1.0.13', { 'bob/package': '~3.4.0', 'alice/package': '^2.2.0' })
  registry.publish('bob/conflicting 3.0.0', { 'bob/package': '^2.0.0' })
})

const newProject = (machine = newMachine(), fields = {}) =>
  new Project(machine, {
    'wool.json': { name: 'acme/example', version: '1.0.0', registries: [registry.url], ...fields },
  })

test('wool init starts a project, and never overwrites one', async () => {
  const project = new Project(newMachine(), { '.gitignore': 'dist' })
  expect((await project.inTerminal('init', [[/called\?/, 'acme/example']])).code).toBe(0)
  const [major] = process.versions.node.split('.').map(Number)
  expect(project.read('wool.json')).toEqual({
    name: 'acme/example',
    version: '1.0.0',
    registries: ['peers'],
    nodeVersion: `${major}.0.0 <= v`,
    entry: 'index.ts',
    dependencies: { direct: {}, indirect: {} },
  })
  expect(project.text('.gitignore')).toBe('dist\nwool-stuff\nnode_modules\ntsconfig.json\n')
  expect(await project.failure('init')).toMatchObject({ code: 'PROJECT_EXISTS' })
})

test('wool add shows every package and its size first, and changes nothing until it is agreed to', async () => {
  const project = newProject()
  const before = project.text('wool.json')
  expect((await project.inTerminal('add acme/other', [[/\[Y\/n\]/, 'n']])).code).toBe(1)
  expect(await project.failure('add acme/other')).toMatchObject({ code: 'DECLINED' })
  const plan = await project.json('add acme/other --dry-run')
  const sizes = ['acme/other/1.0.13', 'alice/package/2.2.3', 'bob/package/3.4.0'].map(
    (path) => registry.files.get(`${path}.tgz`).length,
  )
  expect(plan.added.map(({ size }) => size)).toEqual(sizes)
  expect(plan.totalSize).toBe(sizes[0] + sizes[1] + sizes[2])
  expect(readdirSync(project.folder)).toEqual(['wool.json'])
  expect(project.text('wool.json')).toBe(before)

  const { code, output } = await project.inTerminal('add acme/other', [[/\[Y\/n\]/, '']])
  expect(code).toBe(0)
  expect(output).toMatch(/bob\/package +3\.4\.0 +3\.4\.0 <= v < 3\.5\.0 +\d+ B +http:\S+ +indirect/)
  expect(output).toMatch(
    /That adds \d+ B[\s\S]*Installed 3 packages\.\nYour dependencies now total/,
  )
  expect(project.read('wool.json').dependencies).toEqual({
    direct: { 'acme/other': '1.0.0 <= v < 2.0.0' },
    indirect: { 'alice/package': '2.2.0 <= v < 3.0.0', 'bob/package': '3.4.0 <= v < 3.5.0' },
  })
  expect(project.read('wool.lock')['alice/package']).toEqual({
    version: '2.2.3',
    constraint: '2.2.0 <= v < 3.0.0',
    registry: registry.url,
    checksum: expect.stringMatching(/^sha512-/),
    namespace: namespaces.alice.id,
  })
  expect(readdirSync(project.folder)).toEqual(['wool.json', 'wool.lock'])
  expect(await project.says('why bob/package')).toMatch(
    /acme\/example\n +└─ acme\/other 1\.0\.13 .*\n +└─ bob\/package 3\.4\.0/,
  )
  expect(await project.failure('remove bob/package')).toMatchObject({
    command: 'wool why bob/package',
  })

  expect((await project.json('remove acme/other')).removed).toHaveLength(3)
  expect(project.read('wool.json').dependencies).toEqual({ direct: {}, indirect: {} })
  expect(project.read('wool.lock')).toEqual({})
})

test('each version is unpacked once, read-only, however many ask at once, and then needs no registry', async () => {
  const machine = newMachine()
  const [shared, ...others] = [newProject(machine), newProject(machine), newProject(machine)]
  await Promise.all([
    shared.json('add alice/package --yes'),
    shared.json('add bob/package@~3.4.0 --yes'),
    ...others.map((project) => project.json('add acme/other --yes')),
  ])
  expect(shared.versions).toEqual({ 'alice/package': '2.2.3', 'bob/package': '3.4.0' })
  const folder = join(machine.home, 'packages/alice/package/2.2.3')
  expect(readdirSync(join(folder, '..'))).toEqual(['2.2.3'])
  for (const path of ['.', 'lib', 'lib/deep.js'])
    expect(statSync(join(folder, path)).mode & 0o222).toBe(0)

  registry.requests.length = 0
  const later = newProject(machine)
  await later.json('add bob/package --yes')
  expect(later.versions).toEqual({ 'bob/package': '3.4.0' })
  expect(await later.failure('add bob/conflicting --yes --offline')).toMatchObject({
    code: 'NOT_FOUND',
  })
  expect(registry.requests).toEqual([])
  await later.json('add bob/package --fresh --yes')
  expect(later.versions).toEqual({ 'bob/package': '3.5.0' })

  const file = join(folder, 'lib/deep.js')
  chmodSync(file, 0o644)
  writeFileSync(file, 'evil')
  expect(await shared.failure('install --offline')).toMatchObject({ code: 'NOT_FOUND' })
  expect(await shared.says('install')).toMatch(
    /Files of alice\/package 2.2.3 were changed.*\nInstalled 1 package/,
  )
  expect(readFileSync(file, 'utf8')).toBe('deep')
})

test('a conflict is explained, and once allowed keeps both versions and blocks publishing', async () => {
  const project = newProject(newMachine(), {
    dependencies: { 'bob/package': '3.4.0 <= v < 3.5.0' },
  })
  const { code, problem, next } = await project.failure('add bob/conflicting --yes')
  expect(code).toBe('CONFLICT')
  expect(problem).toContain(`
    your project needs bob/package 3.4.0 <= v < 3.5.0
    your project needs bob/conflicting
    bob/conflicting 3.0.0 needs bob/package 2.0.0 <= v < 3.0.0
`)
  expect(next).toContain('--allow-conflict')
  expect((await project.inTerminal('add bob/conflicting', [[/\[y\/N\]/, '']])).code).toBe(1)

  await project.json('add bob/conflicting --yes --allow-conflict')
  expect(project.read('wool.json').dependencies.direct['bob/package']).toEqual([
    '2.0.0 <= v < 3.0.0',
    '3.4.0 <= v < 3.5.0',
  ])
  expect(project.versions['bob/package']).toBe('2.0.0 3.4.0')
  expect((await project.copyTo(newMachine()).json('install --frozen')).fetched).toHaveLength(3)
  expect(await project.json('update')).toMatchObject({ files: [] })
  expect(await project.failure('publish --registry peers')).toMatchObject({
    code: 'NOT_PUBLISHABLE',
  })
  await project.json('remove bob/conflicting')
  expect(project.read('wool.json').dependencies.direct).toEqual({
    'bob/package': '3.4.0 <= v < 3.5.0',
  })
})

test('a package for another Node is passed over, or refused with the Node that would work', async () => {
  const future = { json: { engines: { node: '>=99.5.0 <100' } } }
  registry.publish('alice/future 1.0.0')
  registry.publish('alice/future 2.0.0', {}, future)
  const project = newProject()
  expect(await project.failure('add alice/future@^2.0.0 --yes')).toMatchObject({
    code: 'NODE_VERSION',
    next: 'Upgrade to Node 99.5.0, which is supported.',
  })
  expect(await project.says('add alice/future --yes')).toMatch(
    /newer version, 2\.0\.0, for Node 99\.5\.0/,
  )
  project.write({ 'wool.json': { ...project.read('wool.json'), nodeVersion: '^10.5.0' } })
  expect((await project.failure('install')).next).toContain(
    'older Node, within 10.5.0 <= v < 11.0.0',
  )
})

test('a lock holds until wool update, and wool outdated says what is new or stale', async () => {
  for (const name of ['base', 'old']) registry.publish(`acme/${name} 1.0.0`)
  registry.publish('acme/top 1.0.0', { 'acme/base': '^1.0.0' })
  const project = newProject(newMachine(), {
    dependencies: { 'acme/top': '^1.0.0', 'acme/old': '^1.0.0' },
  })
  await project.json('install')
  for (const version of ['1.1.0', '1.2.0']) registry.publish(`acme/base ${version}`)
  registry.mark('acme/base', { type: 'yank', version: '1.2.0', yanked: true })
  registry.publish('acme/top 1.1.0', { 'acme/base': '^1.1.0' })
  registry.publish('acme/top 2.0.0')
  registry.mark('acme/old', { type: 'archive', archived: true })
  registry.mark('acme/old', { type: 'deprecate', versions: ['1.0.0'], message: 'use\nanother' })

  expect(await project.copyTo(newMachine()).json('install')).toMatchObject({ added: [], files: [] })
  expect(await project.json('outdated')).toMatchObject([
    { name: 'acme/base', current: '1.0.0', wanted: '1.1.0', latest: '1.1.0', direct: false },
    { name: 'acme/old', stale: ['archived', 'deprecated: use another'] },
    { name: 'acme/top', current: '1.0.0', wanted: '1.1.0', latest: '2.0.0', stale: [] },
  ])
  await project.json('update acme/top --yes')
  expect(project.versions).toEqual({
    'acme/base': '1.1.0',
    'acme/old': '1.0.0',
    'acme/top': '1.1.0',
  })
  // With nothing else in its constraint, a version that has been yanked stays.
  registry.mark('acme/old', { type: 'yank', version: '1.0.0', yanked: true })
  registry.publish('acme/old 0.9.0')
  await project.json('update --latest --yes')
  expect(project.versions).toEqual({ 'acme/old': '1.0.0', 'acme/top': '2.0.0' })
  expect(project.read('wool.json').dependencies.direct).toEqual({
    'acme/top': '2.0.0 <= v < 3.0.0',
    'acme/old': '^1.0.0',
  })
})

test('an old or half-merged lock is read, and --frozen takes only one that matches', async () => {
  const project = newProject(newMachine(), { dependencies: { 'bob/package': '^3.0.0' } })
  project.write({
    'wool-lock.json': { 'bob/package': { version: '3.4.0', range: '3.0.0 <= v < 4.0.0' } },
  })
  await project.json('install')
  expect(project.versions).toEqual({ 'bob/package': '3.4.0' })
  const clean = project.text('wool.lock')

  project.write({ 'wool.lock': `<<<<<<< ours\n${clean}=======\n{}\n>>>>>>> theirs\n` })
  expect((await project.failure('install --frozen')).problem).toContain(
    'merge-conflict marker on line 1',
  )
  expect(await project.json('install')).toMatchObject({ repaired: true })
  expect(project.text('wool.lock')).toBe(clean)

  for (const dependencies of [{ 'bob/package': '^2.0.0' }, {}]) {
    project.write({ 'wool.json': { dependencies } })
    expect(await project.failure('install --frozen')).toMatchObject({ code: 'LOCK_OUTDATED' })
  }
})

test('a wool.json in UTF-16 is saved in UTF-16, and a mistyped name gets near matches', async () => {
  const project = newProject()
  const encode = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')
  project.write({ 'wool.json': encode(project.text('wool.json')) })
  expect((await project.failure('add alice/pakcage')).next).toBe('Did you mean alice/package?')
  await project.json('add alice/package --yes')
  expect(readFileSync(join(project.folder, 'wool.json'))).toEqual(
    encode(JSON.stringify(project.read('wool.json'), null, 2)),
  )
})
