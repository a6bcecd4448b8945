import type { IncomingMessage } from 'node:http'
import { ABBREVIATED_TYPE } from '../../protocol/packument/abbreviate.ts'
import { checksumOf } from '../../protocol/packument/digest.ts'
import { type Form, linkTarballs } from '../../protocol/packument/document.ts'
import type { PackageSource } from '../package-source.ts'
import type { Services } from '../services.ts'
import { takeName, tarballVersion } from './npm-path.ts'
import { JSON_TYPE, sendDocument, sendJson, sendTarball } from './reply.ts'
import { noSuchRoute, type Visit } from './visit.ts'

/** `/:name`, `/:name/:version-or-tag` and `/:name/-/:file.tgz`. */
export async function readPackage({ sources, catalog }: Services, visit: Visit): Promise<void> {
  const { request, response, origin, isStranger, query } = visit
  const { name, rest } = takeName(visit.segments)
  const [first] = rest
  const use = <T>(work: (source: PackageSource) => Promise<T>): Promise<T> =>
    sources.use(name, isStranger, work)
  if (first === undefined) {
    const form = formFor(request)
    // `npm ci` picks no versions, but looks up the link of each when its lockfile has none.
    const withdrawnToo = request.headers['npm-command'] === 'ci'
    return use(async (source) => {
      if (source === catalog && new URLSearchParams(query).has('write')) {
        const editable = await catalog.editable(name)
        linkTarballs(editable, origin)
        return sendJson(response, editable)
      }
      const document = await source.packument(name, { form, origin, withdrawnToo })
      return sendDocument(response, document, form === 'full' ? JSON_TYPE : ABBREVIATED_TYPE)
    })
  }
  if (rest.length === 1) {
    return sendDocument(response, await use((s) => s.manifest(name, first, origin)), JSON_TYPE)
  }
  const version = tarballVersion(name, rest)
  if (!version) throw noSuchRoute(request)
  // npm says which hash its lockfile pins, and any other client can in the link.
  const integrity =
    new URLSearchParams(query).get('integrity')?.replaceAll(' ', '+') ??
    request.headers['pacote-integrity']
  const { sha512 } = checksumOf({ integrity })
  return sendTarball(
    response,
    await use((source) => source.tarball(name, version, source === catalog ? sha512 : undefined)),
  )
}

/** `/-/package/:name/dist-tags`. */
export async function readTags({ sources, workers }: Services, visit: Visit): Promise<void> {
  const { name, rest } = takeName(visit.segments.slice(2))
  if (rest.length > 1) throw noSuchRoute(visit.request)
  const { gzip } = await sources.use(name, visit.isStranger, (source) =>
    source.packument(name, { form: 'abbreviated', origin: visit.origin }),
  )
  sendJson(visit.response, await workers.run('tags', gzip, { name }))
}

function formFor({ headers: { accept } }: IncomingMessage): Form {
  return accept?.includes(ABBREVIATED_TYPE) ? 'abbreviated' : 'full'
}
