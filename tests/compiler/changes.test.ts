import { once } from 'node:events'
import { existsSync, readdirSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { CHAIN, IN_ORDER } from '../support/chain.ts'
import { Machine } from '../support/machine.ts'
import { Project } from '../support/project.ts'

const ADD = 'packages/core/src/add.ts'
const ARTIFACTS = 'wool-stuff/build-artifacts/acme'

test('wool make compiles what has changed, and its dependants only if declarations did', async () => {
  const machine = new Machine()
  const project = new Project(machine, { ...CHAIN, 'packages/core/src/spare.ts': 'export {}' })
  const compiled = async (command = 'make') => (await project.json(command)).compiled
  const remove = (path) => rmSync(join(project.folder, path), { recursive: true })
  const stored = (path) => join(machine.home, 'packages/acme/core/1.0.0', path)

  expect(await compiled('make --dry-run')).toEqual(IN_ORDER)
  expect([project.has('wool-stuff'), existsSync(machine.home)]).toEqual([false, false])
  expect(await compiled('make packages/mid')).toEqual(['acme/core', 'acme/mid'])
  expect(await project.says('make')).toBe('Compiled acme/app. 2 others were up to date.\n')

  // As a checkout does: new times, and the same content.
  project.write(CHAIN)
  expect(await project.json('make')).toEqual({ compiled: [], upToDate: IN_ORDER })

  // The opposite: the same size and time, and another content.
  const setTime = () => utimesSync(join(project.folder, ADD), 1e9 + 0.5, 1e9 + 0.5)
  setTime()
  await expect.poll(() => Date.now() - statSync(join(project.folder, ADD)).ctimeMs > 100).toBe(true)
  expect(await compiled()).toEqual([])
  project.write({ [ADD]: CHAIN[ADD].replace('a + b', 'a - b') })
  setTime()
  expect(await project.json('make --dry-run')).toEqual({
    dryRun: true,
    compiled: ['acme/core'],
    waiting: ['acme/mid', 'acme/app'],
  })
  expect(await compiled()).toEqual(['acme/core'])
  expect(await project.says('run acme/app')).toBe('0\n')

  project.write({ [ADD]: `${CHAIN[ADD]}export const one = 1` })
  expect(await compiled()).toEqual(['acme/core', 'acme/mid'])

  remove('packages/core/src/spare.ts')
  remove(`${ARTIFACTS}/app/index.js`)
  expect(await compiled()).toEqual(['acme/core', 'acme/app'])
  expect(project.has(`${ARTIFACTS}/core/src/spare.js`)).toBe(false)
  expect(readdirSync(stored('src'))).toEqual(['add.d.ts', 'add.js', 'add.js.map'])

  // Two at once take turns, and starting afresh mends the store too.
  remove('wool-stuff')
  rmSync(stored('index.js'))
  expect((await Promise.all([compiled(), compiled()])).flat()).toEqual(IN_ORDER)
  expect(await new Project(machine, {}).says('run acme/app')).toBe('4\n')
  expect((await project.failure('make pakages')).problem).toMatch(/^There is no folder .*pakages/)
})

test('wool make --watch follows edits, files and workspaces, outlives errors, and ends on Ctrl-C', async () => {
  const machine = new Machine()
  const project = new Project(machine, CHAIN)
  const watcher = machine.spawn([...machine.bin, 'make', project.folder, '--watch', '--json'])
  let output = ''
  watcher.stdout.setEncoding('utf8').on('data', (text) => {
    output += text
  })
  const reports = () => output.split('\n').slice(0, -1).map(JSON.parse)
  const reportsAfter = async (change, expected) => {
    const before = reports().length
    change()
    await expect.poll(() => reports().slice(before)).toContainEqual(expected)
  }
  const writing = (files) => () => project.write(files)
  const made = (...compiled) => expect.objectContaining({ compiled })
  const failed = (code) => ({ error: expect.objectContaining({ code }) })

  await expect.poll(reports).toEqual([made(...IN_ORDER)])
  await reportsAfter(writing({ [ADD]: CHAIN[ADD].replace('+', '*') }), made('acme/core'))
  const deep = 'packages/mid/a/b/new.ts'
  await reportsAfter(writing({ [deep]: 'export const n: string = 1' }), failed('COMPILE_FAILED'))
  await reportsAfter(writing({ [deep]: 'export const n = 1' }), made('acme/mid'))
  await reportsAfter(
    writing({ 'packages/new/index.ts': 'export {}', 'packages/new/wool.json': '{"name":' }),
    failed('BAD_FILE'),
  )
  await reportsAfter(writing({ 'packages/new/wool.json': { name: 'acme/new' } }), made('acme/new'))
  await reportsAfter(
    () => renameSync(join(project.folder, 'wool-stuff'), join(machine.root, 'bin')),
    made(...IN_ORDER, 'acme/new'),
  )

  watcher.kill('SIGINT')
  // The compiler's process shares a stream with it, so this waits for that one too.
  expect(await once(watcher, 'close')).toEqual([null, 'SIGINT'])
})
