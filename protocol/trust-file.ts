/** `trust.json`, which only the daemon writes. */
import { z } from 'zod'
import * as field from './fields.ts'

export const trustSchema = z.object({
  /** Counts changes, so that records skipped under an older one are read again. */
  revision: field.count,
  bindings: z.array(
    z.object({
      name: field.namespaceName,
      id: field.id,
      reason: z.enum(['own', 'teammate', 'user']),
      followed: z.boolean(),
    }),
  ),
  /** Ids that the user untrusted, which a teammate's word does not bind again. */
  refused: z.array(field.id),
})

export type TrustState = z.infer<typeof trustSchema>
