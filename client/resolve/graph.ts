import { isWoolName } from '../../protocol/names.ts'
import { allows, compareVersions } from '../../protocol/project/constraint.ts'
import type { Published, Requirement } from '../../protocol/project/published.ts'
import { ownConstraint, type Project, type Workspace } from '../workspaces/workspace.ts'

/** One dependency, and what it came to. It has no release if it is a workspace or an npm package. */
export interface Edge extends Requirement {
  from: Workspace | Published
  release: Published | undefined
}

/** What a project's dependencies come to. Of two versions that both fit, a dependant gets the higher. */
export class Graph {
  private readonly byName = new Map<string, Published[]>()

  constructor(
    readonly project: Project,
    chosen: Published[],
  ) {
    for (const release of chosen.toSorted((a, b) => compareVersions(b.version, a.version)))
      this.byName.set(release.name, [...(this.byName.get(release.name) ?? []), release])
  }

  /** All that these workspaces declare, and all that follows from it, breadth first. */
  edges(workspaces = this.project.workspaces): Edge[] {
    const edgeOf = (from: Edge['from'], need: Requirement): Edge => {
      const release = this.byName
        .get(need.name)
        ?.find((one) => allows(need.constraint, one.version))
      return { ...need, from, release }
    }
    const edges = workspaces.flatMap((workspace) =>
      [...workspace.direct].map(([name, declared]) =>
        edgeOf(workspace, { name, constraint: ownConstraint(declared) }),
      ),
    )
    const seen = new Set<Published>()
    for (const { release } of edges) {
      if (!release || seen.has(release)) continue
      seen.add(release)
      for (const need of [...release.needs, ...release.npmNeeds]) edges.push(edgeOf(release, need))
    }
    return edges
  }

  /** Each release that is used, in order of name and version, with the edges that lead to it. */
  releases(workspaces?: Workspace[]): Map<Published, Edge[]> {
    const groups = groupBy(this.edges(workspaces), ({ release }) => release)
    return new Map(
      [...groups].sort(([a], [b]) =>
        a.name === b.name ? compareVersions(a.version, b.version) : a.name < b.name ? -1 : 1,
      ),
    )
  }

  npmPackages(workspaces?: Workspace[]): Map<string, Edge[]> {
    return groupBy(this.edges(workspaces), ({ name }) => (isWoolName(name) ? undefined : name))
  }
}

export const isDirect = (edge: Edge): edge is Edge & { from: Workspace } => 'folder' in edge.from

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K | undefined): Map<K, T[]> {
  const groups = new Map<K, T[]>()
  for (const item of items) {
    const key = keyOf(item)
    if (key !== undefined && !groups.get(key)?.push(item)) groups.set(key, [item])
  }
  return groups
}
