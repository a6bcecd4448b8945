import type { Run } from '../command.ts'
import { findProgram } from '../runtime/find-program.ts'
import { planLaunch } from '../runtime/launch.ts'

export const run: Run<object> = async (context, invocation) => {
  const [name = '', ...args] = invocation.args
  if (name.includes('/')) return planLaunch(await findProgram(context.home, name), args)
  return (await import('./task.ts')).run(context, invocation)
}
