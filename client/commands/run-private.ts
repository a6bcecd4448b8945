import type { Run } from '../command.ts'
import { SandboxProcess } from '../runtime/sandbox-process.ts'

export const run: Run<object> = async (context, { args: [name = '', ...args] }) => {
  const sandbox = new SandboxProcess(context, args)
  const { findWorkspaceProgram } = await import('../runtime/find-program.ts')
  const { planLaunch } = await import('../runtime/launch.ts')
  return planLaunch(findWorkspaceProgram(context.home, name), sandbox)
}
