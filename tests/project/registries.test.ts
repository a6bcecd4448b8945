import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { machineTrusting, Project } from '../support/project.ts'
import { newNamespace, newRelease } from '../support/records.ts'
import { startRegistry } from '../support/static-registry.ts'

const [company, alice] = ['company', 'alice'].map((name) => newNamespace(name))
const namespaces = { company, alice }
const projectWith = (fields, machine = machineTrusting(company, alice)) =>
  new Project(machine, { 'wool.json': fields })
const startRegistries = (count) =>
  Promise.all(Array.from({ length: count }, () => startRegistry(namespaces)))

test('packages come from several registries, from a mirror when one is down, and never from the next', async () => {
  const [first, second, mirror] = await startRegistries(3)
  first.publish('company/package 1.0.2', { 'alice/package': '^2.2.0' })
  second.publish('alice/package 2.2.3')
  const project = projectWith({ registries: [first.url, second.url] })
  const { added } = await project.json('add company/package --yes')
  expect(added.map(({ registry }) => registry)).toEqual([first.url, second.url])

  first.isDown = true
  second.publish('company/package 1.0.2')
  for (const other of [
    projectWith({ registries: [first.url, second.url] }),
    project.copyTo(machineTrusting()),
  ])
    expect(await other.failure('add company/package --yes')).toMatchObject({
      code: 'REGISTRY_DOWN',
      subject: first.url,
    })

  mirror.files = first.files
  project.write({
    'wool.json': {
      ...project.read('wool.json'),
      mirrors: { [first.url]: ['http://127.0.0.1:9', mirror.url] },
    },
  })
  // Its lock pins both namespaces, so this machine need trust neither.
  expect((await project.copyTo(machineTrusting()).json('install --frozen')).fetched).toHaveLength(2)

  project.write({
    'wool.json': { ...project.read('wool.json'), registries: [mirror.url], mirrors: {} },
  })
  await project.json('update')
  expect(project.read('wool.lock')['company/package'].registry).toBe(mirror.url)
})

test('a name on two registries is asked about once, unless its namespace is tied to one', async () => {
  const [first, second] = await startRegistries(2)
  for (const registry of [first, second]) registry.publish('alice/package 1.0.0')
  const project = projectWith({ registries: [first.url, second.url] })
  expect(await project.failure('add alice/package --yes')).toMatchObject({ code: 'NAME_CLASH' })
  await project.inTerminal('add alice/package', [
    [/\[1-2\]/, '2'],
    [/\[Y\/n\]/, 'y'],
  ])
  expect(project.read('wool.json').dependencies.direct['alice/package']).toEqual({
    constraint: '1.0.0 <= v < 2.0.0',
    registry: second.url,
  })
  expect(await project.json('update --fresh')).toMatchObject({ files: [] })

  first.requests.length = 0
  const tied = projectWith({
    registries: [first.url, { namespace: 'alice', registry: second.url }],
  })
  expect((await tied.json('add alice/package --yes')).added).toMatchObject([
    { registry: second.url },
  ])
  expect(first.requests).toEqual([])
})

test('plain http is refused off loopback', async () => {
  const project = projectWith({ registries: ['http://registry.invalid'] })
  expect(await project.failure('add alice/package --yes')).toMatchObject({
    code: 'INSECURE_REGISTRY',
  })
})

test('nothing that a registry has altered reaches the store', async () => {
  const [registry] = await startRegistries(1)
  const project = projectWith({ registries: [registry.url] })
  const add = async (name) => (await project.failure(`add alice/${name} --yes`)).code

  registry.publish('alice/swapped 1.0.0')
  registry.files.set(
    'alice/swapped/1.0.0.tgz',
    newRelease(alice, 'swapped', '1.0.0', { files: { a: 'b' } }).tarball,
  )
  expect(await add('swapped')).toBe('CHECKSUM_MISMATCH')
  const { record } = newRelease({ ...newNamespace('alice'), id: alice.id }, 'forged', '1.0.0')
  registry.add('alice/forged', record)
  expect(await add('forged')).toBe('BAD_RECORD')
  registry.publish('alice/climber 1.0.0', {}, { files: { '../../out.js': 'x' } })
  expect(await add('climber')).toBe('BAD_RELEASE')
  const left = readdirSync(join(project.machine.home, 'packages'), { recursive: true })
  expect(left.sort()).toEqual(['alice', 'alice/.namespace', 'alice/climber', 'alice/swapped'])
})

test('a version that is signed twice is picked by nobody, and a lock keeps its own', async () => {
  const [registry] = await startRegistries(1)
  const { tarball } = registry.publish('alice/package 1.0.0')
  const project = projectWith({ registries: [registry.url] })
  await project.json('add alice/package --yes')
  registry.publish('alice/package 1.0.0', {}, { files: { other: 'content' } })
  const fresh = projectWith({ registries: [registry.url] })
  expect((await fresh.failure('add alice/package --yes')).problem).toContain('signed twice')
  const copy = project.copyTo(machineTrusting())
  expect(await copy.failure('install')).toMatchObject({ code: 'CHECKSUM_MISMATCH' })
  registry.files.set('alice/package/1.0.0.tgz', tarball)
  expect((await copy.json('install')).fetched).toHaveLength(1)
})

test('an unknown namespace takes a yes of its own, and never shares a folder with its namesake', async () => {
  const impostor = newNamespace('alice')
  const [real, other] = await Promise.all([namespaces, { alice: impostor }].map(startRegistry))
  for (const registry of [real, other]) registry.publish('alice/package 1.0.0')
  const trusting = projectWith({ registries: [other.url] })
  expect(await trusting.failure('add alice/package --yes')).toMatchObject({ code: 'NAME_CLASH' })

  const machine = machineTrusting()
  const [a, b] = [real, other].map(({ url }) => projectWith({ registries: [url] }, machine))
  expect(await a.failure('add alice/package --yes')).toMatchObject({
    code: 'NAMESPACE_NOT_TRUSTED',
    command: `wool trust alice ${alice.id}`,
  })
  expect((await a.inTerminal('add alice/package --yes', [[/\[y\/N\]/, '']])).code).toBe(1)
  for (const project of [a, b])
    expect((await project.inTerminal('add alice/package --yes', [[/\[y\/N\]/, 'y']])).code).toBe(0)
  const stored = (await a.json('list --global')).filter(({ registry }) => registry !== 'built in')
  expect(stored).toMatchObject([
    { namespace: alice.id, folder: join(machine.home, 'packages/alice/package/1.0.0') },
    {
      namespace: impostor.id,
      folder: join(machine.home, `packages/alice+${impostor.id}/package/1.0.0`),
    },
  ])
})

test('an archived package takes a yes of its own, which wool.json remembers', async () => {
  const [registry] = await startRegistries(1)
  registry.publish('alice/old 1.0.0')
  registry.mark('alice/old', { type: 'archive', archived: true })
  registry.publish('alice/top 1.0.0', { 'alice/old': '^1.0.0' })
  const project = projectWith({ registries: [registry.url] })
  expect(await project.failure('add alice/top --yes')).toMatchObject({
    code: 'PACKAGE_ARCHIVED',
    subject: 'alice/old',
  })
  await project.json('add alice/top --yes --allow-archived')
  expect(project.read('wool.json').dependencies.indirect['alice/old']).toMatchObject({
    allowArchived: true,
  })
  expect((await projectWith(project.read('wool.json')).json('install')).added).toHaveLength(2)
})
