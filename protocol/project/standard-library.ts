import { RESERVED_NAMESPACE } from '../names.ts'

/** These come with wool. Any package may import them, and none needs to declare them. */
export const STANDARD_LIBRARY = ['wool/fs', 'wool/http']

export function isStandard(name: string): boolean {
  return name.startsWith(`${RESERVED_NAMESPACE}/`)
}
