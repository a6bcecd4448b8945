import type { Run } from '../command.ts'
import type { Program } from '../runtime/program.ts'
import { runProgram } from './run-program.ts'

export const run: Run<object> = async (context, { args: [name = '', ...args] }) => {
  const find = async (): Promise<Program> =>
    (await import('../runtime/find-program.ts')).findWorkspaceProgram(context.home, name)
  return runProgram(context, find, args)
}
