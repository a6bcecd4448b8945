export { run, type Summary } from './run.ts'
export { type Assertion, assert, describe, type Suite, type Test } from './suite.ts'
