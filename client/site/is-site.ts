import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { Package, Program } from '../runtime/program.ts'

/** Whether `build` or `serve` is for wool to do, and no argument of a program that runs here. */
export function isSiteOrder({ packages }: Program, [verb]: string[]): boolean {
  // A built package carries the parts of the standard library that it imports.
  const imports = (name: string): boolean =>
    existsSync(join((packages[0] as Package).folder, 'node_modules', '@wool', name))
  return (verb === 'build' || verb === 'serve') && imports('browser') && !imports('terminal')
}
