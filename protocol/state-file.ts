/** Every JSON file in `$WOOL_HOME` is an object with a `format` number. */
import type { z } from 'zod'
import { newerFormat, WoolError } from './error.ts'
import { describeIssue } from './fields.ts'
import { parseJsonFile } from './json-text.ts'

const FORMAT = 1

export function encodeStateFile(state: object): string {
  return `${JSON.stringify({ format: FORMAT, ...state }, null, 2)}\n`
}

export function decodeStateFile<T>(bytes: Uint8Array, file: string, schema: z.ZodType<T>): T {
  const value = parseJsonFile(bytes, file)
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw invalid(file, 'expected an object')
  }
  // A file written by hand may leave the format out.
  const { format = FORMAT, ...state } = value as { format?: unknown }
  if (typeof format !== 'number') throw invalid(file, 'format: expected a number')
  if (format > FORMAT) throw newerFormat(file, format, FORMAT)
  const result = schema.safeParse(state)
  if (!result.success) throw invalid(file, describeIssue(result.error))
  return result.data
}

function invalid(file: string, cause: string): WoolError {
  return new WoolError('BAD_FILE', {
    subject: file,
    problem: `${file} cannot be used: ${cause}.`,
    next: 'Mend the file, or put back a copy of it.',
  })
}
