import type { JsonField } from './json-field.ts'

export const PERMISSION_KINDS = ['read', 'write', 'net', 'env', 'run'] as const

/** `true` is everything of that kind. */
export type Permissions = Partial<Record<(typeof PERMISSION_KINDS)[number], true | string[]>>

export function readPermissions(field: JsonField): Permissions {
  const fields = field.fields(PERMISSION_KINDS, '{"read": true, "write": ["./out"]}')
  const read = (grant: JsonField): true | string[] => {
    if (grant.type === 'boolean') return grant.boolean() || []
    return grant.items('true, or ["./out"]').map((item) => item.text('text', '"./out"'))
  }
  return Object.fromEntries(Object.entries(fields).map(([kind, grant]) => [kind, read(grant)]))
}
