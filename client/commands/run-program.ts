import { codeOf } from '../../protocol/error.ts'
import type { Context, Plan, Report } from '../command.ts'
import type { Program } from '../runtime/program.ts'
import { SandboxProcess } from '../runtime/sandbox-process.ts'
import { isSiteOrder, isSiteVerb } from '../site/is-site.ts'

/** What `run` and `run-private` share. They differ in where they look. */
export async function runProgram(
  context: Context,
  find: () => Promise<Program>,
  args: string[],
): Promise<Plan | Report> {
  const sandbox = context.sandbox ?? new SandboxProcess(args, context.dryRun)
  context.atEnd(() => sandbox.cancel())
  const program = await find().catch(async (error: unknown) => {
    // Whether it is a web app, for which these two make first, shows only once it has been made.
    if (codeOf(error) !== 'NOT_MADE' || !isSiteVerb(args) || context.dryRun) throw error
    await (await import('./make.ts')).run(context, { args: [], options: {} })
    return find()
  })
  if (!isSiteOrder(program, args))
    return (await import('../runtime/launch.ts')).planLaunch(program, sandbox)
  sandbox.cancel()
  return (await import('./run-site.ts')).runSite(context, find, args)
}
