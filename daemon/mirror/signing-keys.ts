import { join } from 'node:path'
import { z } from 'zod'
import { codeOf } from '../../protocol/error.ts'
import { readState, writeState } from '../state-file.ts'
import type { Store } from '../store/store.ts'
import { relay } from './relay.ts'
import type { Upstream } from './upstream.ts'

const schema = z.object({ keys: z.array(z.looseObject({ keyid: z.string() })).max(64) })

export type SigningKey = z.infer<typeof schema>['keys'][number]

/** The keys that an upstream signs packages with. The last that it gave stand in while it is away. */
export async function signingKeysOf(store: Store, upstream: Upstream): Promise<SigningKey[]> {
  const file = join(store.folder, `keys-${upstream.id}.json`)
  try {
    const answer = await relay(store, upstream, {
      subject: 'a request for its signing keys',
      path: '-/npm/v1/keys',
      fits: (value) => schema.safeParse(value).success,
    })
    const { keys } = schema.parse(answer ?? { keys: [] })
    // They are still good for this request if the disk is full.
    await writeState(file, { keys }).catch(() => {})
    return keys
  } catch (error) {
    if (codeOf(error) === 'UPSTREAM_REFUSED') return []
    const kept = codeOf(error) === 'UNAVAILABLE' ? await readState(file, schema) : undefined
    if (!kept) throw error
    return kept.keys
  }
}
