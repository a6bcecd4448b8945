import { createReadStream } from 'node:fs'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { inspectTarball } from '../../protocol/inspect-tarball.ts'
import { formatBytes } from '../../protocol/limits.ts'
import { joinNpmName } from '../../protocol/names.ts'
import { badPackage, identityOf } from '../../protocol/package-json.ts'
import { integrityOf } from '../../protocol/packument/digest.ts'
import { isObject } from '../../protocol/packument/document.ts'
import { describeReach } from '../../protocol/reach.ts'
import { recordId } from '../../protocol/records/codec.ts'
import { draftRelease, parseTag } from '../../protocol/records/draft-release.ts'
import { alreadyPublished } from '../../protocol/trust-errors.ts'
import type { Run } from '../command.ts'
import { daemonUnlessDryRun, needDaemon } from '../control/connect.ts'
import { unlockKeys } from '../keys/key-file.ts'
import { keysFor } from '../keys/keyring.ts'
import { npmPack } from '../project/npm-pack.ts'
import { publishDraft, trustedIds } from '../project/publish-draft.ts'
import { readPackageJson } from '../project/read-package-json.ts'
import { askPassphrase } from '../prompts.ts'
import { counted } from '../report/text.ts'

export const run: Run<{ tag?: string; ignoreScripts?: boolean }> = async (
  context,
  { args: [dir = '.'], options },
) => {
  const folder = resolve(dir)
  const source = await readPackageJson(folder)
  const identity = identityOf(source)
  const { version } = identity
  const name = joinNpmName(identity)
  const configured = isObject(source.publishConfig) ? source.publishConfig.tag : undefined
  const tag = parseTag(options.tag ?? configured ?? 'latest')

  const daemon = await daemonUnlessDryRun(context)
  const namespaces = (await daemon?.call('namespace.list', {})) ?? []
  const keys = await keysFor(context.home, identity.namespace, namespaces)
  const target = { namespace: recordId(keys.claim.body), package: identity.name }
  if ((await daemon?.call('release.versions', target))?.includes(version))
    throw alreadyPublished(name, version)

  const destination = await mkdtemp(join(tmpdir(), 'wool-pack-'))
  const cleanUp = (): Promise<void> => rm(destination, { recursive: true, force: true })
  process.once('beforeExit', cleanUp)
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
  const draft = draftRelease(inspected, {
    claim: keys.claim.body,
    tag,
    time: Date.now(),
    idOf: trustedIds(namespaces),
  })
  const data = {
    name,
    version,
    tag,
    integrity: integrityOf(tarball.sha512),
    size: tarball.size,
    files,
  }
  const summary = `${name}@${version} (${counted(files.length, 'file')}, ${formatBytes(tarball.size)})`

  return {
    data,
    text: `Would publish ${summary}:\n\n${files.map((path) => `    ${path}`).join('\n')}`,
    async apply() {
      const signing = await unlockKeys(keys, await askPassphrase(context, identity.namespace))
      const { daemon } = await needDaemon(context)
      // The daemon may have lost its store since the namespace was made.
      await daemon.call('namespace.create', { claim: keys.claim })
      const reach = await publishDraft(daemon, { ...draft, time: Date.now() }, file, signing)
      return {
        data: { ...data, ...reach },
        text: `Published ${summary}.\n${describeReach(reach, identity.namespace)}`,
      }
    },
  }
}
