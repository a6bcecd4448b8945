/** The registry that `wool add` reads. protocol/project/package-index.ts has its layout. */

import { WoolError } from '../../protocol/error.ts'
import { parseId } from '../../protocol/ids.ts'
import { isWoolName, splitWoolName } from '../../protocol/names.ts'
import { INDEX_FORMAT } from '../../protocol/project/package-index.ts'
import { notTrusted } from '../../protocol/trust-errors.ts'
import { sendCounted } from '../metrics/send-counted.ts'
import { documentOf } from '../registry/rendered.ts'
import type { Services } from '../services.ts'
import { afterGossip } from './operation.ts'
import { pinnedHash } from './package-routes.ts'
import { JSON_TYPE, sendDocument } from './reply.ts'
import { noSuchRoute, type Visit } from './visit.ts'

/** Of the claims to a name, how many are looked into for a package. */
const MOST_CLAIMANTS = 64

export async function readCatalogue({ catalog }: Services, visit: Visit): Promise<void> {
  const packages = (await catalog.search('', visit.isStranger)).map(
    ({ package: { name, version, description, keywords } }) => ({
      name: name.slice(1),
      version,
      description,
      keywords,
    }),
  )
  const document = documentOf('catalogue', { format: INDEX_FORMAT, packages })
  return sendDocument(visit.response, document, JSON_TYPE)
}

export async function readRegistryFile(services: Services, visit: Visit): Promise<void> {
  const [scope, base, file = ''] = visit.segments.slice(3)
  const name = `${scope}/${base}`
  if (!isWoolName(name)) throw noSuchRoute(visit.request)
  const namespace = await (visit.isStranger
    ? publicNamespace(services, name)
    : namespaceMeant(services, name, new URLSearchParams(visit.query).get('namespace')))
  if (file === 'index.json')
    return sendDocument(visit.response, await services.indexes.of(name, namespace), JSON_TYPE)
  const version = file.slice(0, -'.tgz'.length)
  const body = services.catalog.tarball(`@${name}`, version, pinnedHash(visit), namespace)
  return sendCounted(services.traffic, visit.response, body)
}

/** A team's package gets the same answer as one that does not exist. */
async function publicNamespace({ finder }: Services, name: string): Promise<string> {
  const found = await finder.look(`@${name}`)
  if (found?.claim.team === null) return found.namespace
  throw notHere(name)
}

/** `given` is an id that a project pins, or `any` for a client that will ask its user about it. */
async function namespaceMeant(
  services: Services,
  name: string,
  given: string | null,
): Promise<string> {
  if (given && given !== 'any') return parseId(given)
  const { trust, namespaces, finder } = services
  const scope = splitWoolName(name).namespace
  const hasIt = async (): Promise<string | undefined> => {
    for (const namespace of (await namespaces.claimants(scope)).slice(0, MOST_CLAIMANTS))
      if (await finder.look(`@${name}`, { namespace })) return namespace
    return undefined
  }
  const bound = (): string | undefined => trust.bindingOf(scope)?.id
  const id = bound() ?? (await afterGossip(services, async () => bound() ?? hasIt()))
  if (!id) throw notHere(name)
  const claimants = id === bound() ? [] : await namespaces.claimants(scope)
  if (claimants.length > (given ? 1 : 0)) throw notTrusted(scope, claimants)
  return id
}

function notHere(name: string): WoolError {
  return new WoolError('NOT_FOUND', { subject: name, problem: `This registry has no ${name}.` })
}
