import { run } from 'wool/test'
import { layouts } from './layouts.ts'
import { messages } from './messages.ts'

await run(layouts, messages)
