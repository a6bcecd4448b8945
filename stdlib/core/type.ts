export { type Constructor, type Custom, custom, type Of, of } from './custom.ts'
export { type Cases, type Exactly, match, matchOn, type Outcome } from './match.ts'
export * from './parameters.ts'
export type { Variant } from './variant.ts'
