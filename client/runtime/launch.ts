import { spawn } from 'node:child_process'
import { join } from 'node:path'
import type { Writable } from 'node:stream'
import type { Plan } from '../command.ts'
import { permissionLines } from '../report/permissions.ts'
import { indented, table } from '../report/text.ts'
import { outerWall } from './outer-wall.ts'
import { endingOf, endLike } from './pass-through.ts'
import { type Package, PROGRAM_FD, type Program } from './program.ts'

const SANDBOX = join(import.meta.dirname, 'sandbox', 'main.js')
const FLAGS = [
  // Else a new buffer could hold what another package had read.
  '--zero-fill-buffers',
  '--experimental-import-meta-resolve',
  '--disable-warning=ExperimentalWarning',
  '--disable-warning=SecurityWarning',
]

export function planLaunch(program: Program, args: string[]): Plan {
  const { name, version } = program.packages[0] as Package
  const packages = program.packages.map(({ needs, sourceFolder, ...shown }) => shown)
  const rows = packages.map((one) => [
    one.name,
    one.version,
    permissionLines(one.granted).join(', ') || 'no permissions',
  ])
  return {
    data: { name, version, args, packages },
    text: `Would run ${name} ${version}, with:\n\n${indented(table(rows))}`,
    async apply() {
      const { flags, env } = outerWall(program)
      const child = spawn(process.execPath, [...FLAGS, ...flags, SANDBOX, ...args], {
        env,
        stdio: ['inherit', 'inherit', 'inherit', 'pipe'],
      })
      const pipe = child.stdio[PROGRAM_FD] as Writable
      // If the child has died, how it did says more.
      pipe.on('error', () => {}).end(JSON.stringify(program))
      return endLike(await endingOf(child))
    },
  }
}
