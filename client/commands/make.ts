import { resolve } from 'node:path'
import type { Run } from '../command.ts'
import { forecastMake, type MakeFlags, makeProject } from '../compiler/make-project.ts'

export const run: Run<MakeFlags> = async (context, { args: [dir = '.'], options }) => {
  const folder = resolve(dir)
  if (context.dryRun) return forecastMake(context, folder, options)
  if (!options.watch) return makeProject(context, folder, options)
  return (await import('../compiler/watch-project.ts')).watchProject(context, folder, options)
}
