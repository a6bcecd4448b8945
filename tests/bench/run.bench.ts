import { expect, test } from 'vitest'
import { Machine } from '../support/machine.ts'
import { Project } from '../support/project.ts'
import { RUNS } from './contenders.ts'
import { timed } from './figures.ts'
import { ratioRow } from './table.ts'

test('wool run', async () => {
  const machine = new Machine()
  const project = new Project(machine, {
    'wool.json': { name: 'bench/hello', version: '1.0.0', entry: 'index.ts' },
    'index.ts': "export default () => console.log('Hello, World!')",
  })
  await project.says('make')
  expect(await project.says('run bench/hello')).toBe('Hello, World!\n')
  const [ours, theirs] = [[], []]
  for (let run = 0; run < 7 * RUNS; run++) {
    ours.push(await timed(() => project.says('run bench/hello')))
    theirs.push(await timed(() => machine.succeed(['node', '-e', '0'])))
  }
  ratioRow('`wool run` of a hello world', ours, {
    unit: 'ms',
    against: '`node -e 0`',
    theirs,
    atMost: 6,
  })
})
