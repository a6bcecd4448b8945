import { WoolError } from '../../protocol/error.ts'
import { formatBytes } from '../../protocol/limits.ts'
import { splitWoolName } from '../../protocol/names.ts'
import { integrityOf } from '../../protocol/packument/digest.ts'
import { PEERS, registriesFor } from '../../protocol/project/registries.ts'
import { describeReach } from '../../protocol/reach.ts'
import { packageAuthorship } from '../../protocol/records/authoring.ts'
import { saveFiles } from '../change/save-files.ts'
import type { Context, Plan } from '../command.ts'
import { needDaemon } from '../control/connect.ts'
import { findDaemon } from '../control/find-daemon.ts'
import type { SigningKeys } from '../keys/key-file.ts'
import { openKeys, type Speaker, speakerFor } from '../keys/speaker.ts'
import { cleanCommitOf } from '../project/git-commit.ts'
import { publishDraft } from '../project/publish-draft.ts'
import { confirmOrdinary } from '../prompts.ts'
import { counted, indented } from '../report/text.ts'
import { agreeOn, firstProposal, type VersionFlags } from '../versioning/agree.ts'
import { describeRaised, rowsOf } from '../versioning/describe-proposal.ts'
import { isRaised, type Proposed, versionsOf } from '../versioning/proposal.ts'
import { surveyProject } from '../versioning/versioned-project.ts'
import type { Located } from '../workspaces/load-project.ts'
import { readLock } from '../workspaces/read-lock.ts'
import { registriesOf, type Workspace } from '../workspaces/workspace.ts'
import { identityOf, type Packed, packagesAt } from './pack-workspace.ts'
import { type Batch, prepareBatch } from './prepare-batch.ts'
import { requireAllowed } from './require-allowed.ts'

/** Publishes each package at or below a workspace that is new or has changed. After a failure it can be run again. */
export async function planPublish(
  context: Context,
  located: Located,
  options: { tag: string } & VersionFlags,
): Promise<Plan> {
  const { project } = located
  const { lock } = readLock(project)
  const packages = packagesAt(located)
  const commit = options.commit ? await cleanCommitOf(located.here.folder) : null
  const speakers = new Map<Workspace, Speaker>()
  for (const workspace of packages) {
    const { namespace: scope, name: base } = splitWoolName(identityOf(workspace).name)
    requireAllowed(project, workspace, lock)
    await requirePeersListed(context, workspace, scope)
    speakers.set(workspace, await speakerFor(context, scope, base))
  }
  const versioned = await surveyProject(context, project, packages)
  const proposal = firstProposal(versioned, options)
  const prepare = (): Promise<Batch> =>
    prepareBatch(context, { project, lock, speakers, tag: options.tag, commit })
  const first = await prepare()

  return {
    data: dataOf(first, proposal),
    text: [
      ...(proposal.some(isRaised) ? [`${describeRaised(proposal)}\n`] : []),
      ...first.pending.map(
        ({ packed }) =>
          `Would publish ${summaryOf(packed)}:\n\n${indented(packed.files.join('\n'))}\n`,
      ),
      ...leftIn(first),
      ...first.warnings,
    ].join('\n'),
    async apply() {
      const agreed = await agreeOn(context, versioned, proposal, options)
      const batch = agreed === proposal ? first : await prepare()
      const { pending, warnings } = batch
      for (const warning of warnings) console.error(warning)
      if (warnings.length > 0 && context.interactive)
        await confirmOrdinary(context, 'Publish regardless?')
      const unlocked = new Map<string, SigningKeys>()
      // Every passphrase first, so that a wrong one stops all or nothing.
      for (const { keys } of pending.map(({ speaker }) => speaker))
        if (!unlocked.has(keys.signer.device))
          unlocked.set(keys.signer.device, await openKeys(context, keys))
      // Before any release, so that after a failure the versions are found raised, and are kept.
      await saveFiles(versioned.edits(versionsOf(agreed)))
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
        data: { ...dataOf(batch, agreed), ...reach },
        text: [...leftIn(batch), describeReach(reach, scope)].join('\n'),
      }
    },
  }
}

function dataOf({ pending, skipped, warnings }: Batch, proposal: Proposed[]): object {
  const published = pending.map(({ packed: { name, version, tarball, files }, draft }) => ({
    name,
    version,
    tag: draft.tag,
    registry: PEERS,
    integrity: integrityOf(tarball.sha512),
    size: tarball.size,
    files,
  }))
  const isAlone = pending.length + skipped.length === 1
  return { ...(isAlone && published[0]), published, skipped, warnings, versions: rowsOf(proposal) }
}

function summaryOf({ name, version, files, tarball }: Packed): string {
  return `${name} ${version} to ${PEERS} (${counted(files.length, 'file')}, ${formatBytes(tarball.size)})`
}

function leftIn({ skipped }: Batch): string[] {
  return skipped.map(
    ({ name, version }) => `${name} ${version} is already published, and has not changed.`,
  )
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
