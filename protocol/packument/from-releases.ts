/** A wool package as npm clients see it. Everything here comes from signed records. */
import type { Dependency, Release } from '../records/schema.ts'
import { integrityOf } from './digest.ts'
import type { JsonObject, Manifest, Packument } from './document.ts'
import { pickLatest } from './narrow.ts'

/** `releases` are in order of version, one for each. */
export function packumentOf(npmName: string, releases: readonly Release[]): Packument {
  const tags = distTags(releases)
  const latest = releases.find(({ version }) => version === tags.latest)
  const dates = releases.map(({ version, time }) => [version, new Date(time).toISOString()])
  const inOrder = dates.map(([, date]) => date).sort()
  return {
    _id: npmName,
    name: npmName,
    description: latest?.manifest.description,
    'dist-tags': tags,
    versions: Object.fromEntries(
      releases.map((release) => [release.version, manifestOf(npmName, release)]),
    ),
    time: { created: inOrder[0], modified: inOrder.at(-1), ...Object.fromEntries(dates) },
  }
}

/** A tag names the highest version published under it, so the order of arrival does not matter. */
function distTags(releases: readonly Release[]): Record<string, string> {
  const tags = Object.fromEntries(releases.map(({ tag, version }) => [tag, version]))
  const untagged = releases.filter(({ tag }) => tag === 'latest')
  const latest = pickLatest((untagged.length > 0 ? untagged : releases).map((r) => r.version))
  return latest ? { ...tags, latest } : tags
}

function manifestOf(npmName: string, release: Release): Manifest {
  const { version, manifest, tarball, dependencies } = release
  const ranges = (...kinds: Dependency['kind'][]): JsonObject =>
    Object.fromEntries(
      dependencies.filter(({ kind }) => kinds.includes(kind)).map((d) => [d.name, d.range]),
    )
  const optionalPeers = Object.keys(ranges('optional-peer'))
  return {
    _id: `${npmName}@${version}`,
    name: npmName,
    version,
    ...withoutBlanks({
      description: manifest.description,
      keywords: manifest.keywords,
      license: manifest.license,
      dependencies: ranges('required'),
      optionalDependencies: ranges('optional'),
      peerDependencies: ranges('peer', 'optional-peer'),
      peerDependenciesMeta: Object.fromEntries(optionalPeers.map((n) => [n, { optional: true }])),
      bundleDependencies: manifest.bundled,
      bin: Object.fromEntries(manifest.bin),
      engines: Object.fromEntries(manifest.engines),
      os: manifest.os,
      cpu: manifest.cpu,
      libc: manifest.libc,
      hasInstallScript: manifest.hasInstallScript,
      _hasShrinkwrap: manifest.hasShrinkwrap,
    }),
    dist: {
      integrity: integrityOf(tarball.sha512),
      shasum: tarball.sha1,
      fileCount: tarball.files,
      unpackedSize: tarball.unpackedSize,
    },
  }
}

function withoutBlanks(fields: Record<string, string | boolean | object>): JsonObject {
  return Object.fromEntries(
    Object.entries(fields).filter(([, value]) => value === true || Object.keys(value).length > 0),
  )
}
