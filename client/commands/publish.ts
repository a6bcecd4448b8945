import { createReadStream } from 'node:fs'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { verifyCommit } from '../../protocol/commit/verify-commit.ts'
import { inspectTarball } from '../../protocol/inspect-tarball.ts'
import { formatBytes } from '../../protocol/limits.ts'
import { joinNpmName } from '../../protocol/names.ts'
import { badPackage, identityOf } from '../../protocol/package-json.ts'
import { integrityOf } from '../../protocol/packument/digest.ts'
import { isObject } from '../../protocol/packument/document.ts'
import { describeReach } from '../../protocol/reach.ts'
import { packageAuthorship, requirePublishable } from '../../protocol/records/authoring.ts'
import { draftRelease, parseTag } from '../../protocol/records/draft-release.ts'
import type { Run } from '../command.ts'
import { needDaemon } from '../control/connect.ts'
import { openKeys, speakerFor } from '../keys/speaker.ts'
import { planPublish } from '../pack/plan-publish.ts'
import { cleanCommitOf } from '../project/git-commit.ts'
import { npmPack } from '../project/npm-pack.ts'
import { publishDraft, trustedIds } from '../project/publish-draft.ts'
import { readPackageJson } from '../project/read-package-json.ts'
import { describeCommit } from '../report/namespace.ts'
import { counted } from '../report/text.ts'
import { isWoolProject, locateProject } from '../workspaces/load-project.ts'

export const run: Run<{ tag?: string; ignoreScripts?: boolean; commit?: boolean }> = async (
  context,
  { args: [dir = '.'], options },
) => {
  const folder = resolve(dir)
  if (isWoolProject(folder))
    return planPublish(context, locateProject(folder), {
      ...options,
      tag: parseTag(options.tag ?? 'latest'),
    })
  const source = await readPackageJson(folder)
  const identity = identityOf(source)
  const { version } = identity
  const name = joinNpmName(identity)
  const configured = isObject(source.publishConfig) ? source.publishConfig.tag : undefined
  const tag = parseTag(options.tag ?? configured ?? 'latest')

  const { namespace, history, known, keys, chain } = await speakerFor(
    context,
    identity.namespace,
    identity.name,
  )
  const target = { namespace, package: identity.name }
  requirePublishable(history, target, version)
  // Before packing, as a script's output need not be committed.
  const commit = options.commit ? await cleanCommitOf(folder) : null
  const verdict = commit && (await verifyCommit(commit.object, chain.commitKeys))

  const destination = await mkdtemp(join(tmpdir(), 'wool-pack-'))
  context.atEnd(() => rm(destination, { recursive: true, force: true }))
  const file = await npmPack({
    folder,
    json: source,
    destination,
    runScripts: !options.ignoreScripts,
  })
  const inspected = await inspectTarball(createReadStream(file))
  const { tarball, files, json } = inspected
  if (json.name !== name || json.version !== version) {
    throw badPackage(
      'A script changed the name or version while the package was being packed.',
      'Set them before publishing.',
    )
  }
  const draft = draftRelease(inspected, { tag, commit, idOf: trustedIds(known) })
  const data = {
    name,
    version,
    tag,
    integrity: integrityOf(tarball.sha512),
    size: tarball.size,
    files,
    commit: verdict,
  }
  const summary = `${name}@${version} (${counted(files.length, 'file')}, ${formatBytes(tarball.size)})${verdict ? ` from ${describeCommit(verdict)}` : ''}`

  return {
    data,
    text: `Would publish ${summary}:\n\n${files.map((path) => `    ${path}`).join('\n')}`,
    async apply() {
      const signing = await openKeys(context, keys)
      const { daemon } = await needDaemon(context)
      const by = packageAuthorship(history, target, keys.signer, Date.now())
      const reach = await publishDraft(daemon, { ...draft, ...by }, file, signing)
      return {
        data: { ...data, ...reach },
        text: `Published ${summary}.\n${describeReach(reach, identity.namespace)}`,
      }
    },
  }
}
