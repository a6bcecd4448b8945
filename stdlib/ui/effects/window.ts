import type { Sub } from '../index.ts'
import { of } from './sub.ts'

/** In pixels, in a terminal too. */
export interface Size {
  readonly width: number
  readonly height: number
}

/** The size as it is, and again whenever it changes. */
export function onResize<Msg>(toMsg: (size: Size) => Msg): Sub<Msg> {
  return of<Size, Msg>('resize', (emit, host) => host.onResize(emit), toMsg)
}
