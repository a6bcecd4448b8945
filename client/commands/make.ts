import { resolve } from 'node:path'
import type { Run } from '../command.ts'
import { recallMake } from '../compiler/last-make.ts'
import { LazyCompiler } from '../compiler/lazy-compiler.ts'
import type { MakeFlags } from '../compiler/make-project.ts'
import { reportOf } from '../compiler/report.ts'

export const run: Run<MakeFlags> = async (context, { args: [dir = '.'], options: flags }) => {
  const compiler = new LazyCompiler()
  context.atEnd(() => compiler.close())
  const order = { folder: resolve(dir), flags, compiler }
  if (context.dryRun)
    return (await import('../compiler/make-project.ts')).forecastMake(context, order)
  if (flags.watch)
    return (await import('../compiler/watch-project.ts')).watchProject(context, order)
  const last = recallMake(context, order.folder)
  if (Array.isArray(last)) return reportOf({ compiled: [], upToDate: last })
  if (last === 'edited') await compiler.warmUp()
  return (await import('../compiler/make-project.ts')).makeProject(context, order)
}
