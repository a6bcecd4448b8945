import { WoolError } from '../../protocol/error.ts'
import type { GlobalFlags } from '../change/global-packages.ts'
import { openProject } from '../change/open-project.ts'
import { parsePackageSpec, parseRegistryFlag } from '../change/package-spec.ts'
import { planChange } from '../change/plan-change.ts'
import type { Run } from '../command.ts'
import { readLock } from '../workspaces/read-lock.ts'

export const run: Run<GlobalFlags & { frozen?: boolean }> = async (
  context,
  { args: [typed], options },
) => {
  const { frozen, fresh, registry } = options
  if (typed ? frozen : registry || (frozen && fresh)) {
    throw new WoolError('WRONG_USAGE', {
      problem:
        "--frozen is for a project's lock and goes with no --fresh, and --registry is for a global package.",
    })
  }
  if (typed) {
    const { planGlobalInstall } = await import('../change/global-packages.ts')
    return planGlobalInstall(context, parsePackageSpec(typed), {
      ...options,
      registry: parseRegistryFlag(registry),
    })
  }
  const { project } = await openProject(context)
  return planChange(context, project, readLock(project, !frozen), {
    purpose: 'match wool.json',
    frozen,
    fresh,
    renewed: fresh ? 'all' : undefined,
    isWritten: true,
    flags: options,
  })
}
