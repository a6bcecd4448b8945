import type { PackageQuery } from '../../protocol/page.ts'
import type { Mirror } from '../mirror/mirror.ts'
import { noSuchVersion } from '../package-source.ts'
import type { Services } from '../services.ts'
import type { Shown } from './shown.ts'

/** It may fetch the packument, as `npm view` would, and never fetches a tarball. */
export async function showNpmPackage(
  { workers, store }: Services,
  mirror: Mirror,
  query: PackageQuery,
  origin: string,
): Promise<Shown> {
  const { name } = query
  const { gzip, notice } = await mirror.packument(name, { form: 'full', origin })
  const described = await workers.run('describe', gzip, query)
  if (!described && notice) throw mirror.upstream.unavailable(name, 'it is unreachable')
  if (!described) throw noSuchVersion(name, query.version ?? 'latest')
  const { version, sha512, size } = described.view
  const heldHash = async (): Promise<string | undefined> =>
    (await mirror.isHeld(name, version))
      ? ((await mirror.held.storedHash(name, version)) ?? sha512 ?? undefined)
      : undefined
  const held = await heldHash()
  size.packed = held ? ((await store.blobs.copies(held))[0]?.size ?? null) : null
  return {
    ...described,
    heldHash,
    tarball: async () => (held ? mirror.tarball(name, version) : undefined),
    audience: () => mirror.audience(name, sha512 ?? undefined),
  }
}
