import type { Cmd } from '../index.ts'
import { of } from './cmd.ts'

/** Moves the focus to the element with this `id`, once the new view has been drawn. */
export function on(id: string): Cmd {
  return of((_, host) => host.focus(id))
}
