import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import semver from 'semver'
import type { Reach } from '../../protocol/control.ts'
import { WoolError } from '../../protocol/error.ts'
import { describeIssue } from '../../protocol/fields.ts'
import { formatBytes } from '../../protocol/limits.ts'
import { isTagName, joinNpmName } from '../../protocol/names.ts'
import { badPackage, dependenciesOf, identityOf, manifestOf } from '../../protocol/package-json.ts'
import { integrityOf } from '../../protocol/packument/digest.ts'
import { isObject, type JsonObject } from '../../protocol/packument/document.ts'
import { recordId } from '../../protocol/records/codec.ts'
import { bodySchema, type Release } from '../../protocol/records/schema.ts'
import { signRecord } from '../../protocol/records/signatures.ts'
import { alreadyPublished } from '../../protocol/trust-errors.ts'
import type { Run } from '../command.ts'
import { daemonUnlessDryRun, needDaemon } from '../control/connect.ts'
import { unlockKeys } from '../keys/key-file.ts'
import { keysFor } from '../keys/keyring.ts'
import { inspectTarball } from '../project/inspect-tarball.ts'
import { npmPack } from '../project/npm-pack.ts'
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
  const tag = tagOf(options.tag, source)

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
  const { tarball, files, json } = await inspectTarball(file)
  if (json.name !== name || json.version !== version) {
    throw badPackage(
      'A script changed the name or version while the package was being packed.',
      'Set them before publishing.',
    )
  }
  const idOf = (scope: string): string | undefined =>
    namespaces.find((n) => n.trusted && n.name === scope)?.id
  const contents = { dependencies: dependenciesOf(json, idOf), manifest: manifestOf(json, files) }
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
      const release = checked({
        type: 'release',
        ...target,
        ...contents,
        version,
        tag,
        tarball,
        drive: await daemon.stage({ ...target, version }, file),
        authority: target.namespace,
        signer: keys.claim.body.signer,
        time: Date.now(),
        permissions: null,
        commit: null,
        transfer: null,
      })
      const reach = await daemon.call('release.publish', { release: signRecord(release, signing) })
      return {
        data: { ...data, ...reach },
        text: `Published ${summary}.\n${describeReach(reach, identity.namespace)}`,
      }
    },
  }
}

function tagOf(flag: string | undefined, { publishConfig }: JsonObject): string {
  const tag = flag ?? (isObject(publishConfig) ? publishConfig.tag : undefined) ?? 'latest'
  if (typeof tag === 'string' && isTagName(tag) && !semver.validRange(tag)) return tag
  throw new WoolError('BAD_NAME', {
    problem: `${JSON.stringify(tag)} cannot be a tag.`,
    next: 'Use a lower-case word that is not a version range, such as "next".',
  })
}

function checked(release: Release): Release {
  const { error } = bodySchema.safeParse(release)
  if (!error) return release
  throw badPackage(
    `package.json does not fit in a release: ${describeIssue(error)}.`,
    'Shorten that field.',
  )
}

function describeReach({ told, holders }: Reach, namespace: string): string {
  if (holders > 0)
    return `${counted(told, 'peer')} heard of it, and ${holders} ${holders === 1 ? 'holds' : 'hold'} a copy.`
  const heard =
    told > 0
      ? `${counted(told, 'peer')} heard of it, but only`
      : 'No peer has heard of it yet, and only'
  return `${heard} this machine holds a copy. Peers keep one when they install it, or after:\n\n    wool mirror add '${namespace}/*'`
}
