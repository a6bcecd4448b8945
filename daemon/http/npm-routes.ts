import type { Vitals } from '../metrics/vitals.ts'
import { logIn, logOut, refuseWebLogin, whoAmI } from './account-routes.ts'
import { audit } from './audit-route.ts'
import { requireOwner, requireScope } from './caller.ts'
import type { Gate } from './gate.ts'
import { decide, describeRegistry, readQueue, readQueued, upload } from './keeper-routes.ts'
import { lazily } from './lazily.ts'
import { readPackage, readTags } from './package-routes.ts'
import { sendJson } from './reply.ts'
import { search } from './search-route.ts'
import { readAttestations, readKeys } from './signature-routes.ts'
import { noSuchRoute, type Visit } from './visit.ts'
import { readCatalogue, readRegistryFile } from './wool-routes.ts'
import { writePackage, writeTag } from './write-routes.ts'

export interface NpmContext extends Vitals {
  gate: Gate
}

/**
 * `open` needs no token even where reading does. For `anyone`, the route itself decides what a stranger
 * gets. `local` is this machine, or whoever has a token to read with. `token` is the home's own.
 */
type Audience = 'open' | 'anyone' | 'local' | 'metrics' | 'approve' | 'token'
type Handler = (context: NpmContext, visit: Visit) => Promise<void> | void

const readHealth = lazily(async () => (await import('../metrics/health-route.ts')).readHealth)
const readMetrics = lazily(async () => (await import('../metrics/metrics-route.ts')).readMetrics)
const readPageFile = lazily(async () => (await import('../page/file-route.ts')).readPageFile)
const readPageData = lazily(async () => (await import('../page/data-route.ts')).readPageData)

/** All but reading a package. The first that matches the method and the decoded path wins. */
const ROUTES: [RegExp, Audience, Handler][] = [
  [/^GET (-\/ping)?$/, 'open', (_, { response }) => sendJson(response, {})],
  [/^(PUT|DELETE) (?!-\/)./, 'token', writePackage],
  [/^GET -\/package\/.+\/dist-tags$/, 'anyone', readTags],
  [/^(PUT|POST|DELETE) -\/package\/.+\/dist-tags\/[^/]+$/, 'token', writeTag],
  [/^GET -\/wool\/v1\/registry\.json$/, 'anyone', describeRegistry],
  [/^POST -\/wool\/v1\/upload\/[^/]+$/, 'open', upload],
  [/^GET -\/wool\/v1\/queue$/, 'local', readQueue],
  [/^GET -\/wool\/v1\/queue\/[^/]+\.tgz$/, 'approve', readQueued],
  [/^POST -\/wool\/v1\/queue\/[^/]+\/(approve|reject)$/, 'approve', decide],
  [/^GET -\/wool\/v1\/index\.json$/, 'anyone', readCatalogue],
  [/^GET -\/wool\/v1\/[^/]+\/[^/]+\/(index\.json|[^/]+\.tgz)$/, 'anyone', readRegistryFile],
  [/^GET -\/whoami$/, 'open', whoAmI],
  [/^POST -\/v1\/login$/, 'open', refuseWebLogin],
  [/^PUT -\/user\/org\.couchdb\.user:[^/]+$/, 'open', logIn],
  [/^DELETE -\/user\/token\/[^/]+$/, 'open', logOut],
  [/^GET -\/v1\/search$/, 'local', search],
  [/^POST -\/npm\/v1\/security\/(advisories\/bulk|audits|audits\/quick)$/, 'local', audit],
  [/^GET -\/npm\/v1\/keys$/, 'local', readKeys],
  [/^GET -\/npm\/v1\/attestations\/./, 'local', readAttestations],
  [/^GET -\/health$/, 'open', readHealth],
  [/^GET -\/metrics$/, 'metrics', readMetrics],
  [/^GET -\/wool\/page\/[^/]+$/, 'open', readPageFile],
  [/^GET -\/wool\/page\/v1\/(about|search|package|readme|graph)$/, 'anyone', readPageData],
  [/^GET -\/wool\/page\/v1\/[^/]+$/, 'local', readPageData],
]

export function serveNpm(context: NpmContext, visit: Visit): Promise<void> | void {
  const { caller } = visit
  const { audience, handler } = routeOf(visit)
  const isOpen = audience === 'open' || (audience === 'anyone' && caller.reads !== 'nothing')
  const scope = audience === 'approve' || audience === 'metrics' ? audience : 'read'
  if (audience === 'token') requireOwner(caller)
  else if (!isOpen) requireScope(caller, scope, context.office !== undefined)
  return handler(context, visit)
}

function routeOf({ request, segments }: Visit): { audience: Audience; handler: Handler } {
  const method = request.method === 'HEAD' ? 'GET' : request.method
  const isPackage = segments.length === 1 || (segments.length > 1 && segments[0] !== '-')
  // Nearly every request is one of these, so it is not made to build a line to match.
  if (method === 'GET' && isPackage) return { audience: 'anyone', handler: readPackage }
  const isPage = segments.length === 0 && request.headers.accept?.includes('text/html')
  const line = `${method} ${isPage ? '-/wool/page/index.html' : segments.join('/')}`
  const [, audience, handler] = ROUTES.find(([pattern]) => pattern.test(line)) ?? []
  if (!audience || !handler) throw noSuchRoute(request)
  return { audience, handler }
}
