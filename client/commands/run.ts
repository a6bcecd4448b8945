import type { Run } from '../command.ts'
import { SandboxProcess } from '../runtime/sandbox-process.ts'

export const run: Run<object> = async (context, invocation) => {
  const [name = '', ...args] = invocation.args
  if (!name.includes('/')) return (await import('./task.ts')).run(context, invocation)
  const sandbox = new SandboxProcess(context, args)
  const { findProgram } = await import('../runtime/find-program.ts')
  const { planLaunch } = await import('../runtime/launch.ts')
  return planLaunch(await findProgram(context.home, name), sandbox)
}
