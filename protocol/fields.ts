/** The scalar fields that records, wire messages and stored files share. */
import { z } from 'zod'
import { ID_PATTERN } from './ids.ts'
import { isNamespaceName, isNpmName, isNpmVersion, isPackageName, isTagName } from './names.ts'

export const hex = (bytes: number): z.ZodString =>
  z.string().regex(new RegExp(`^[0-9a-f]{${bytes * 2}}$`), `expected ${bytes} bytes as hex`)

export const id = z.string().regex(ID_PATTERN, 'expected an id')
export const publicKey = hex(32)
export const sha512 = hex(64)
export const teamId = hex(8)
export const count = z.int().nonnegative()
/** Milliseconds since 1970, up to the year 9999. */
export const time = count.max(253_402_300_799_999)

export const namespaceName = z.string().refine(isNamespaceName, 'expected a namespace name')
export const packageName = z.string().refine(isPackageName, 'expected a package name')
export const tagName = z.string().refine(isTagName, 'expected a tag')
export const npmName = z.string().refine(isNpmName, 'expected an npm package name')
export const npmVersion = z.string().refine(isNpmVersion, 'expected a version')

/** The first thing wrong, as `field.path: cause`. */
export function describeIssue(error: z.ZodError): string {
  const [issue] = error.issues
  if (!issue) return 'invalid'
  return issue.path.length > 0 ? `${issue.path.join('.')}: ${issue.message}` : issue.message
}
