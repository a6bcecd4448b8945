import { createReadStream, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { WoolError } from '../../protocol/error.ts'
import { type Inspected, inspectTarball } from '../../protocol/inspect-tarball.ts'
import { isWoolName } from '../../protocol/names.ts'
import { constraintAround, npmRangeOf } from '../../protocol/project/constraint.ts'
import { JsonField } from '../../protocol/project/json-field.ts'
import { MANIFEST_FILE } from '../../protocol/project/manifest.ts'
import { nearMatches } from '../../protocol/project/near-matches.ts'
import type { Context } from '../command.ts'
import type { Located } from '../workspaces/load-project.ts'
import {
  dependenciesOf,
  isLink,
  lineOf,
  ownConstraint,
  type Project,
  settingOf,
  type Workspace,
} from '../workspaces/workspace.ts'
import { inDependencyOrder } from '../workspaces/workspace-links.ts'
import { filesToPack } from './files-to-pack.ts'
import { writeTarball } from './write-tarball.ts'

export interface Packed extends Inspected {
  name: string
  version: string
  /** A temporary file, which lasts as long as the command. */
  file: string
}

/** The packages at or below a workspace that are not private, each after those that it depends on. */
export function packagesAt({ project, here }: Located): Workspace[] {
  const members = inDependencyOrder(project).filter((one) => lineOf(one).includes(here))
  const packages = members.filter(
    ({ manifest }) => !manifest.private && (manifest.name || !manifest.workspaces),
  )
  if (packages.length > 0) return packages
  throw new WoolError('NOT_PUBLISHABLE', {
    subject: here.source.file,
    problem: `${here.source.file} is "private"${members.length > 1 ? ', and so are all its workspaces' : ''}.`,
    next: 'Remove that field to publish it. A team namespace keeps it within the team.',
  })
}

export function identityOf(workspace: Workspace): { name: string; version: string } {
  const [{ name }, version] = [workspace.manifest, settingOf(workspace, 'version')]
  if (name && version) return { name, version }
  throw new WoolError('BAD_PACKAGE', {
    subject: workspace.source.file,
    problem: `${workspace.source.file} has no ${name ? '"version", and inherits none' : '"name"'}.`,
    next: `Add ${name ? '"version": "1.0.0"' : '"name": "namespace/name"'}, or "private": true.`,
  })
}

/** In order of name. A link to a workspace becomes a constraint around its version. */
export function publishedNeeds(
  project: Project,
  workspace: Workspace,
): [name: string, constraint: string][] {
  return [...dependenciesOf(project, workspace)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([need, declared]): [string, string] => {
      const member = isLink(declared) && project.byName.get(need)
      return [
        need,
        member
          ? constraintAround(settingOf(member, 'version') ?? '0.0.0')
          : ownConstraint(declared),
      ]
    })
}

/** Its wool.json stands alone, with all that it inherits, and its package.json says the same to npm. */
export async function packWorkspace(
  context: Context,
  project: Project,
  workspace: Workspace,
): Promise<Packed> {
  const { name, version } = identityOf(workspace)
  const { description, keywords, entry, permissions } = workspace.manifest
  const [license, nodeVersion] = [
    settingOf(workspace, 'license'),
    settingOf(workspace, 'nodeVersion'),
  ]
  const bin = workspace.manifest.bin && Object.fromEntries(workspace.manifest.bin)
  const needs = publishedNeeds(project, workspace)
  const shared = { version, description, license, keywords, bin }
  const generated = {
    [MANIFEST_FILE]: {
      name,
      ...shared,
      entry,
      nodeVersion,
      permissions,
      dependencies: { direct: Object.fromEntries(needs) },
    },
    'package.json': {
      name: `@${name}`,
      ...shared,
      type: 'module',
      exports: entry && `./${entry}`,
      engines: nodeVersion && { node: npmRangeOf(nodeVersion) },
      dependencies: Object.fromEntries(
        needs.map(([need, constraint]) => [
          isWoolName(need) ? `@${need}` : need,
          npmRangeOf(constraint),
        ]),
      ),
    },
  }
  const paths = filesToPack(project, workspace)
  requireNamedFiles(workspace, paths)
  const commands = Object.values(bin ?? {})
  const folder = mkdtempSync(join(tmpdir(), 'wool-pack-'))
  context.atEnd(() => rmSync(folder, { recursive: true, force: true }))
  const file = join(folder, 'package.tgz')
  await writeTarball(
    [
      ...paths.map((path) => ({
        path,
        content: { file: join(workspace.folder, path) },
        isExecutable: commands.includes(path),
      })),
      ...Object.entries(generated).map(([path, json]) => ({
        path,
        content: { text: `${JSON.stringify(json, null, 2)}\n` },
      })),
    ],
    file,
  )
  return { ...(await inspectTarball(createReadStream(file))), name, version, file }
}

function requireNamedFiles({ manifest, source }: Workspace, paths: string[]): void {
  const fields = JsonField.parse(source).members('')
  const bins = fields.get('bin')?.members('')
  const named = [
    [fields.get('entry'), manifest.entry] as const,
    ...[...(manifest.bin ?? [])].map(([command, path]) => [bins?.get(command), path] as const),
  ]
  for (const [field, path] of named) {
    if (!field || !path || paths.includes(path)) continue
    const [meant] = nearMatches(path, paths)
    field.fail(
      `is ${JSON.stringify(path)}, which is not among the package's files`,
      meant
        ? `Did you mean "${meant}"?`
        : 'Check that it exists, and that no .gitignore or .woolignore leaves it out.',
    )
  }
}
