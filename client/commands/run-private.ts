import type { Run } from '../command.ts'
import { findWorkspaceProgram } from '../runtime/find-program.ts'
import { planLaunch } from '../runtime/launch.ts'

export const run: Run<object> = async ({ home }, { args: [name = '', ...args] }) =>
  planLaunch(findWorkspaceProgram(home, name), args)
