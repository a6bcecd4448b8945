import { RESERVED_NAMESPACE } from '../names.ts'

/** The sandbox makes these anew for each package, to check that package's permissions. */
export const GUARDED_LIBRARY = ['wool/fs', 'wool/http']

/** These have no powers, and run as any other package does. */
export const PLAIN_LIBRARY = ['wool/core', 'wool/test', 'wool/ui', 'wool/terminal', 'wool/browser']

/** These come with wool. Any package may import them, and none needs to declare them. */
export const STANDARD_LIBRARY = [...PLAIN_LIBRARY, ...GUARDED_LIBRARY]

export function isStandard(name: string): boolean {
  return name.startsWith(`${RESERVED_NAMESPACE}/`)
}
