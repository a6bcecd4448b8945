import { z } from 'zod'
import type { Diagnosis, Input, Operation, Output, Status } from '../../protocol/control.ts'
import { WoolError } from '../../protocol/error.ts'
import * as field from '../../protocol/fields.ts'
import { LIMITS } from '../../protocol/limits.ts'
import { RESERVED_NAMESPACE } from '../../protocol/names.ts'
import { hasType, recordSchema } from '../../protocol/records/codec.ts'
import { isExactVersion } from '../../protocol/records/schema.ts'
import { parseTeamCode } from '../../protocol/team.ts'
import { notInATeam } from '../../protocol/trust-errors.ts'
import { within } from '../async/within.ts'
import type { Services } from '../services.ts'
import { noSuchRoute, type Visit } from './package-routes.ts'
import { sendJson } from './reply.ts'
import { chunksOf, readJson } from './request-body.ts'

export interface Lifecycle {
  status(): Status
  diagnose(): Promise<Diagnosis>
  stop(): void
}

interface Route<O extends Operation> {
  input: z.ZodType<Input<O>>
  run(input: Input<O>, visit: Visit): Promise<Output<O>>
}

export type ControlRoutes = { [O in Operation]: Route<O> }

/** How long a command waits for the news that it has made possible. */
const CATCH_UP_MS = 2000

const nothing = z.object({})
const packageRef = z.object({ namespace: field.id, package: field.packageName })
const namespaceName = field.namespaceName.refine((name) => name !== RESERVED_NAMESPACE, 'reserved')

export function controlRoutes(services: Services, lifecycle: Lifecycle): ControlRoutes {
  const { membership, peers, gossip, ledger, trust, namespaces, publisher, follower } = services

  /** Resolves once `find` finds something, or the peers have had their chance to tell of it. */
  const afterGossip = <T>(find: () => Promise<T | undefined>): Promise<T | undefined> =>
    peers.whileGathering(async () => {
      await gossip.heardFrom(peers.list(), CATCH_UP_MS)
      return find()
    })

  return {
    status: { input: nothing, run: async () => lifecycle.status() },
    diagnose: { input: nothing, run: () => lifecycle.diagnose() },
    stop: {
      input: nothing,
      async run(_, { response }) {
        response.once('close', lifecycle.stop)
        return {}
      },
    },
    'team.show': {
      input: nothing,
      run: async () => ({ code: membership.team?.code ?? null, id: membership.team?.id ?? null }),
    },
    'team.create': {
      input: nothing,
      run: async () => ({ code: (await membership.create()).code }),
    },
    'team.join': {
      input: z.object({ code: z.string() }),
      async run({ code }) {
        await membership.join(parseTeamCode(code))
        return {
          teammates: (await afterGossip(async () => peers.teammates().length || undefined)) ?? 0,
        }
      },
    },
    'team.leave': {
      input: nothing,
      async run() {
        if (!membership.team) throw notInATeam()
        await membership.leave()
        return {}
      },
    },
    'namespace.list': {
      input: nothing,
      async run() {
        await gossip.heardFrom(peers.list(), CATCH_UP_MS)
        return namespaces.list()
      },
    },
    'namespace.create': {
      input: z.object({ claim: recordSchema }),
      async run({ claim }) {
        if (!hasType(claim, 'claim')) throw badRequest('claim: expected a claim')
        await namespaces.create(claim)
        return {}
      },
    },
    trust: {
      input: z.object({ name: namespaceName, id: field.id }),
      async run({ name, id }) {
        await namespaces.bind(name, id)
        await within(gossip.reconsider(), CATCH_UP_MS)
        return { heard: (await afterGossip(() => ledger.claim(id)))?.name === name }
      },
    },
    untrust: {
      input: z.object({ name: namespaceName }),
      async run({ name }) {
        return { id: (await namespaces.unbind(name)).id }
      },
    },
    'release.versions': {
      input: packageRef,
      run: async (ref) => (await ledger.releases(ref.namespace, ref.package)).map((r) => r.version),
    },
    'release.stage': {
      input: packageRef.extend({
        version: z.string().refine(isExactVersion, 'expected a version'),
      }),
      run: (target, { request }) => publisher.stage(target, chunksOf(request)),
    },
    'release.publish': {
      input: z.object({ release: recordSchema }),
      async run({ release }) {
        if (!hasType(release, 'release')) throw badRequest('release: expected a release')
        return publisher.publish(release)
      },
    },
    'mirror.follow': {
      input: z.object({ namespace: namespaceName }),
      async run({ namespace }) {
        await afterGossip(async () => {
          const binding = trust.bindingOf(namespace)
          return binding && ledger.claim(binding.id)
        })
        return follower.follow(await namespaces.requireBinding(namespace))
      },
    },
    'mirror.unfollow': {
      input: z.object({ namespace: namespaceName }),
      async run({ namespace }) {
        await follower.unfollow(namespace)
        return {}
      },
    },
    gc: {
      input: z.object({ maxSize: field.count.optional(), dryRun: z.boolean().optional() }),
      run: ({ maxSize, dryRun }) =>
        dryRun ? services.collector.preview(maxSize) : services.collector.collect(maxSize),
    },
    'mirror.list': {
      input: nothing,
      run: () =>
        Promise.all(trust.bindings.filter((b) => b.followed).map((b) => follower.describe(b))),
    },
  }
}

export async function control(
  routes: ControlRoutes,
  operation: string,
  visit: Visit,
): Promise<void> {
  const { request, response, query } = visit
  if (request.method !== 'POST' || !Object.hasOwn(routes, operation)) throw noSuchRoute(request)
  const route = routes[operation as Operation] as Route<Operation>
  const given =
    operation === 'release.stage'
      ? Object.fromEntries(new URLSearchParams(query))
      : await readJson(request, LIMITS.requestBodyBytes)
  const input = route.input.safeParse(given)
  if (!input.success) throw badRequest(field.describeIssue(input.error))
  sendJson(response, await route.run(input.data, visit))
}

function badRequest(cause: string): WoolError {
  return new WoolError('BAD_REQUEST', { problem: `The request is malformed: ${cause}.` })
}
