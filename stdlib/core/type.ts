export { type Constructor, type Custom, custom, type Of } from './custom.ts'
export { type Cases, match, matchOn, type Outcome } from './match.ts'
export * from './parameters.ts'
export type { Variant } from './variant.ts'
