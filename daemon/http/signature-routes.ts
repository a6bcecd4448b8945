import { WoolError } from '../../protocol/error.ts'
import { isNpmName, isNpmVersion, splitSpec } from '../../protocol/names.ts'
import { relay } from '../mirror/relay.ts'
import type { Services } from '../services.ts'
import { sendJson } from './reply.ts'
import type { Visit } from './visit.ts'

/** To a client all upstreams are one registry, so it gets the keys of them all. */
export async function readKeys({ mirrors }: Services, { response }: Visit): Promise<void> {
  const each = await Promise.all(mirrors.all.map(({ keys }) => keys.fetch()))
  const keys = each.flat()
  if (keys.length > 0) return sendJson(response, { keys })
  throw new WoolError('NOT_FOUND', { problem: 'No upstream publishes signing keys.' })
}

/** `/-/npm/v1/attestations/:name@:version`. */
export async function readAttestations({ store, sources }: Services, visit: Visit): Promise<void> {
  const { name, spec: version } = splitSpec(visit.segments.slice(4).join('/'))
  const mirror = isNpmName(name) && isNpmVersion(version) && (await sources.upstreamOf(name))
  const answer =
    mirror &&
    (await relay(store, mirror.upstream, {
      subject: `a request for the attestations of ${name}@${version}`,
      path: `-/npm/v1/attestations/${name.replace('/', '%2f')}@${version}`,
      fits: ({ attestations }) => Array.isArray(attestations),
    }))
  if (answer) return sendJson(visit.response, answer)
  throw new WoolError('NOT_FOUND', { problem: 'That version has no attestations.' })
}
