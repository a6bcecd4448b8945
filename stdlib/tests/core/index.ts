import { run } from 'wool/test'
import { types } from './types.ts'
import { values } from './values.ts'

await run(types, values)
