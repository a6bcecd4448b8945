import fc from 'fast-check'
import { afterAll } from 'vitest'
import { tearDownFile } from './teardown.ts'

fc.configureGlobal({ seed: Number(process.env.WOOL_TEST_SEED ?? 1), numRuns: 100 })
afterAll(tearDownFile)
