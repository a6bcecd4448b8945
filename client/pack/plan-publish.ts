import { WoolError } from '../../protocol/error.ts'
import { formatBytes } from '../../protocol/limits.ts'
import { isWoolName, splitWoolName } from '../../protocol/names.ts'
import { integrityOf } from '../../protocol/packument/digest.ts'

import type { Lock } from '../../protocol/project/lock.ts'
import { PEERS, registriesFor } from '../../protocol/project/registries.ts'
import { describeReach } from '../../protocol/reach.ts'
import { packageAuthorship, requirePublishable } from '../../protocol/records/authoring.ts'
import { type Draft, draftRelease } from '../../protocol/records/draft-release.ts'
import { notTrusted } from '../../protocol/trust-errors.ts'
import type { Context, Plan } from '../command.ts'
import { needDaemon } from '../control/connect.ts'
import { findDaemon } from '../control/find-daemon.ts'
import type { SigningKeys } from '../keys/key-file.ts'
import { openKeys, type Speaker, speakerFor } from '../keys/speaker.ts'
import { cleanCommitOf } from '../project/git-commit.ts'
import { publishDraft, trustedIds } from '../project/publish-draft.ts'
import { confirmOrdinary } from '../prompts.ts'
import { counted, indented } from '../report/text.ts'
import type { Located } from '../workspaces/load-project.ts'
import { readLock } from '../workspaces/read-lock.ts'
import {
  dependenciesOf,
  lineOf,
  type Project,
  registriesOf,
  type Workspace,
} from '../workspaces/workspace.ts'
import { checkNeeds } from './check-needs.ts'
import { identityOf, type Packed, packagesAt, packWorkspace } from './pack-workspace.ts'
import { requireAllowed } from './require-allowed.ts'

interface Pending {
  packed: Packed
  draft: Draft
  speaker: Speaker
}

/** Publishes each package at or below a workspace whose version is new. After a failure it can be run again. */
export async function planPublish(
  context: Context,
  located: Located,
  options: { tag: string; commit?: boolean },
): Promise<Plan> {
  const { project } = located
  const { lock } = readLock(project)
  const packages = packagesAt(located)
  const commit = options.commit ? await cleanCommitOf(located.here.folder) : null
  const pending: Pending[] = []
  const warnings: string[] = []
  const skipped: { name: string; version: string; changed: boolean }[] = []
  for (const workspace of packages) {
    const { name, version } = identityOf(workspace)
    const { namespace: scope, name: base } = splitWoolName(name)
    requireAllowed(project, workspace, lock)
    await requirePeersListed(context, workspace, scope)
    const speaker = await speakerFor(context, scope, base)
    const packed = await packWorkspace(context, project, workspace)
    const { history, namespace } = speaker
    const earlier = history.package(namespace, base).releases.find((one) => one.version === version)
    if (earlier) {
      skipped.push({ name, version, changed: earlier.tarball.sha512 !== packed.tarball.sha512 })
      continue
    }
    requirePublishable(history, { namespace, package: base }, version, raiseIn(workspace))
    const idOf = namespacesOf(project, workspace, lock, speaker)
    warnings.push(
      ...(await checkNeeds(context, { project, lock, together: packages }, workspace, idOf)),
    )
    const permissions = {
      read: [],
      write: [],
      net: [],
      env: [],
      run: [],
      ...workspace.manifest.permissions,
    }
    pending.push({
      packed,
      speaker,
      draft: draftRelease(packed, { tag: options.tag, commit, idOf, permissions }),
    })
  }
  if (pending.length === 0) throw nothingNew(packages)

  const published = pending.map(({ packed: { name, version, tarball, files } }) => ({
    name,
    version,
    tag: options.tag,
    registry: PEERS,
    integrity: integrityOf(tarball.sha512),
    size: tarball.size,
    files,
  }))
  const data = { ...(packages.length === 1 && published[0]), published, skipped, warnings }
  const summaryOf = ({ name, version, files, tarball }: Packed): string =>
    `${name} ${version} to ${PEERS} (${counted(files.length, 'file')}, ${formatBytes(tarball.size)})`
  const left = skipped.map(
    ({ name, version, changed }) =>
      `${name} ${version} is already published${changed ? ', and has changed since: raise its version to publish that' : ''}.`,
  )
  return {
    data,
    text: [
      ...pending.map(
        ({ packed }) =>
          `Would publish ${summaryOf(packed)}:\n\n${indented(packed.files.join('\n'))}\n`,
      ),
      ...left,
      ...warnings,
    ].join('\n'),
    async apply() {
      for (const warning of warnings) console.error(warning)
      if (warnings.length > 0 && context.interactive)
        await confirmOrdinary(context, 'Publish regardless?')
      const unlocked = new Map<string, SigningKeys>()
      // Every passphrase first, so that a wrong one stops all or nothing.
      for (const { keys } of pending.map(({ speaker }) => speaker))
        if (!unlocked.has(keys.signer.device))
          unlocked.set(keys.signer.device, await openKeys(context, keys))
      const { daemon } = await needDaemon(context)
      let [reach, scope] = [{ told: 0, holders: 0 }, '']
      for (const { packed, draft, speaker } of pending) {
        const {
          history,
          namespace,
          keys: { signer },
        } = speaker
        const parts = splitWoolName(packed.name)
        const by = packageAuthorship(
          history,
          { namespace, package: parts.name },
          signer,
          Date.now(),
        )
        reach = await publishDraft(
          daemon,
          { ...draft, ...by },
          packed.file,
          unlocked.get(signer.device) as SigningKeys,
        )
        scope = parts.namespace
        if (!context.json) context.print({ data: null, text: `Published ${summaryOf(packed)}.` })
      }
      return {
        data: { ...data, ...reach },
        text: [...left, describeReach(reach, scope)].join('\n'),
      }
    },
  }
}

/** The id of each namespace that it depends on, by the lock or else by this machine. */
function namespacesOf(
  project: Project,
  workspace: Workspace,
  lock: Lock,
  speaker: Speaker,
): (scope: string) => string | undefined {
  const own = splitWoolName(identityOf(workspace).name).namespace
  const ids = new Map<string, string>()
  for (const name of [...dependenciesOf(project, workspace).keys()].filter(isWoolName)) {
    const scope = splitWoolName(name).namespace
    const id =
      lock.get(name)?.[0]?.namespace ??
      (scope === own ? speaker.namespace : trustedIds(speaker.known)(scope))
    if (!id)
      throw notTrusted(
        scope,
        speaker.known.filter((one) => one.name === scope).map((one) => one.id),
      )
    ids.set(scope, id)
  }
  return (scope) => ids.get(scope)
}

async function requirePeersListed(
  { home }: Context,
  workspace: Workspace,
  scope: string,
): Promise<void> {
  const places = registriesFor(scope, registriesOf(workspace))
  if (
    places.length === 0 ||
    places.includes(PEERS) ||
    places.includes((await findDaemon(home))?.status.url ?? '')
  )
    return
  throw new WoolError('NOT_PUBLISHABLE', {
    subject: workspace.manifest.name,
    problem: `wool publishes to peers, and ${workspace.source.file} has only ${places.join(' and ')} for ${scope}.`,
    next: 'If peers may have it, add "peers" to its "registries".',
  })
}

function raiseIn(workspace: Workspace): string {
  const holder = lineOf(workspace).find(({ manifest }) => manifest.version) ?? workspace
  return `Raise the "version" in ${holder.source.file}.`
}

function nothingNew([first, ...others]: Workspace[]): WoolError {
  const { name, version } = identityOf(first as Workspace)
  return new WoolError('ALREADY_PUBLISHED', {
    subject: `${name} ${version}`,
    problem: `${name} ${version} is already published${others.length > 0 ? ', as is every other workspace' : ''}, and a version is published once only.`,
    next: raiseIn(first as Workspace),
  })
}
