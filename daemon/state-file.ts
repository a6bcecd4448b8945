import { readFile } from 'node:fs/promises'
import writeFileAtomic from 'write-file-atomic'
import type { z } from 'zod'
import { codeOf } from '../protocol/error.ts'
import { decodeStateFile, encodeStateFile } from '../protocol/state-file.ts'

export async function readState<T>(file: string, schema: z.ZodType<T>): Promise<T | undefined> {
  try {
    return decodeStateFile(await readFile(file), file, schema)
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined
    throw error
  }
}

export function writeState(file: string, state: object): Promise<void> {
  return writeFileAtomic(file, encodeStateFile(state), { mode: 0o600 })
}
