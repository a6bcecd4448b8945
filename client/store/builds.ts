/**
 * What `wool make` puts in the store. A build has its version's plain folder until that version is
 * installed from a registry, and `<version>+local` from then on.
 */
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { newerFormat } from '../../protocol/error.ts'
import type { Home } from '../../protocol/home.ts'
import { isWoolName } from '../../protocol/names.ts'
import { compareVersions, constraintAround } from '../../protocol/project/constraint.ts'
import type { Permissions } from '../../protocol/project/permissions.ts'
import type { Published } from '../../protocol/project/published.ts'
import { LOCAL } from '../../protocol/project/registries.ts'
import { isStandard } from '../../protocol/project/standard-library.ts'
import { closureOf, type Unit } from '../link/unit.ts'
import { grantsOf } from '../permissions/grants.ts'
import { readIfThere } from '../workspaces/project-file.ts'
import {
  dependenciesOf,
  isLink,
  ownConstraint,
  type Project,
  settingOf,
  type Workspace,
} from '../workspaces/workspace.ts'
import { cannotStore } from './cannot-store.ts'
import { discard, foldersIn, remove, stagingIn } from './folders.ts'
import type { ReleaseId, Stored } from './package-store.ts'
import { RECEIPT_FILE } from './receipt.ts'

const BUILD_FILE = '.wool-build.json'
const FORMAT = 1

/** Enough to run it from anywhere, as its project would have. */
export interface Build extends Stored {
  /** The project's folder, which has its `node_modules`. */
  root: string
  /** The releases that its project's lock had for it. */
  pins: ReleaseId[]
  grants: [name: string, Permissions][]
}

/** `fingerprint` is a hash of what the unit was built from: the same again copies nothing. */
export function storeBuild(home: Home, project: Project, unit: Unit, fingerprint: string): void {
  if (isStandard(unit.name)) return
  const plain = join(home.packages, unit.name, unit.version)
  const folder = existsSync(join(plain, RECEIPT_FILE)) ? `${plain}+${LOCAL}` : plain
  const text = JSON.stringify({
    format: FORMAT,
    root: project.root.folder,
    release: { ...releaseOf(project, unit), checksum: fingerprint },
    pins: closureOf([unit]).flatMap(({ release }) => (release ? [idOf(release)] : [])),
    grants: [...grantsOf(project)],
  })
  if (readIfThere(join(folder, BUILD_FILE))?.toString() === text) return
  const staged = stagingIn(dirname(folder))
  try {
    mkdirSync(dirname(folder), { recursive: true })
    cpSync(unit.folder, staged, { recursive: true })
    writeFileSync(join(staged, BUILD_FILE), text)
    for (const path of readdirSync(staged, { recursive: true }) as string[]) {
      const stats = statSync(join(staged, path))
      if (stats.isFile()) chmodSync(join(staged, path), stats.mode & 0o555)
    }
    if (!existsSync(join(folder, RECEIPT_FILE))) discard(folder)
    renameSync(staged, folder)
  } catch (error) {
    // Another process may have just put the same version there.
    if (!existsSync(folder)) throw cannotStore(`${unit.name} ${unit.version}`, error)
  } finally {
    remove(staged)
  }
}

/** Lowest first. */
export function buildsOf(home: Home, name: string): Build[] {
  return foldersIn(join(home.packages, name))
    .flatMap((folder) => readBuild(folder) ?? [])
    .sort((a, b) => compareVersions(a.release.version, b.release.version))
}

export function allBuilds(home: Home): Build[] {
  return foldersIn(home.packages)
    .flatMap((folder) => foldersIn(folder))
    .flatMap((folder) => foldersIn(folder))
    .flatMap((folder) => readBuild(folder) ?? [])
}

function readBuild(folder: string): Build | undefined {
  const file = join(folder, BUILD_FILE)
  let build: Partial<Build> & { format?: number }
  try {
    build = { ...JSON.parse(String(readIfThere(file))) }
  } catch {
    return undefined
  }
  if (Number(build.format) > FORMAT) throw newerFormat(file, Number(build.format), FORMAT)
  return build.release?.needs && build.pins ? ({ ...build, folder } as Build) : undefined
}

function idOf({ name, version, namespace, checksum }: Published): ReleaseId {
  return { name, version, namespace, checksum }
}

/** Nobody has signed it, so it has no namespace id. */
function releaseOf(
  project: Project,
  { name, version, needs, permissions, workspace }: Unit,
): Omit<Published, 'checksum'> {
  const own = workspace as Workspace
  const all = [...dependenciesOf(project, own)].map(([need, declared]) => ({
    name: need,
    constraint: isLink(declared)
      ? constraintAround((needs.get(need) as Unit).version)
      : ownConstraint(declared),
    namespace: needs.get(need)?.release?.namespace || undefined,
  }))
  return {
    name,
    version,
    registry: LOCAL,
    namespace: '',
    owner: { id: '', name: '' },
    size: 0,
    needs: all.filter((need) => isWoolName(need.name)),
    npmNeeds: all.filter((need) => !isWoolName(need.name)),
    nodeVersion: settingOf(own, 'nodeVersion'),
    description: own.manifest.description ?? '',
    license: settingOf(own, 'license') ?? '',
    bin: [...(own.manifest.bin ?? [])],
    permissions,
    time: 0,
    archived: false,
  }
}
