import { once } from 'node:events'
import { expect, test } from 'vitest'
import { Machine } from '../support/machine.ts'
import { Project } from '../support/project.ts'

test('a task is a string, a list or a group, and runs in the folder of its wool.json', async () => {
  const project = new Project(new Machine(), {
    'wool.json': {
      workspaces: ['inner'],
      scripts: { start: 'echo started' },
      tasks: {
        where: 'basename "$PWD" | cut -c1-6',
        show: ['printf', '[%s]', '$HOME; x'],
        build: { test: 'wool task start', deep: { make: 'echo made' } },
        broken: { first: 'exit 5', second: 'echo never' },
        again: 'wool run again',
      },
    },
    'inner/wool.json': { tasks: { start: 'basename "$PWD"' } },
  })
  expect(await project.says(['run', 'start', "it's", '--', '$(x)', '--json'])).toBe(
    "started it's $(x) --json\n",
  )
  expect(await project.says('run start --host 0.0.0.0 -x')).toBe('started --host 0.0.0.0 -x\n')
  expect(await project.says(['task', 'show', 'a b'])).toBe('[$HOME; x][a b]')
  expect(await project.says('task build')).toBe('started\nmade\n')
  expect(await project.says('task build.deep.make')).toBe('made\n')
  expect(await project.says('task build --dry-run')).toMatch(
    /build\.test +wool task start\n +build\.deep\.make +echo made/,
  )
  expect(await project.run('task broken')).toMatchObject({ code: 5, stdout: '' })
  expect(await project.says('task start -w inner')).toBe('inner\n')
  expect(await project.at('inner').says('task where')).toBe('folder\n')
  expect((await project.run('task again')).stderr).toContain('again → again')
  expect(await project.failure('task biuld')).toMatchObject({ next: 'Did you mean build?' })
  expect((await project.json('task')).map(({ name }) => name)).toContain('broken.second')
})

test('a signal reaches the program of a task, through its shell', async () => {
  const machine = new Machine()
  const waiter = `node -e "process.on('SIGTERM', () => (console.log('told'), process.exit(3))), setInterval(() => {}, 99), console.log('up')"`
  const { folder } = new Project(machine, {
    'wool.json': { tasks: { lone: waiter, chain: `true && ${waiter}` } },
  })
  for (const [name, ending] of [
    ['lone', [3, null]],
    ['chain', [null, 'SIGTERM']],
  ]) {
    const child = machine.spawn([
      'sh',
      '-c',
      'cd "$0" && exec "$@"',
      folder,
      ...machine.bin,
      'task',
      name,
    ])
    await once(child.stdout, 'readable')
    child.kill('SIGTERM')
    const [output, ended] = await Promise.all([child.stdout.toArray(), once(child, 'exit')])
    expect([output.join(''), ended]).toEqual(['up\ntold\n', ending])
  }
})
