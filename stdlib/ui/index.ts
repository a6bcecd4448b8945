import * as Cmd from './effects/cmd.ts'
import type { Host } from './effects/loop.ts'
import * as Sub from './effects/sub.ts'

// Defined here for the reason that wool/core's entry gives.
/** Something for the program to do, once `update` has returned it. Making one does nothing. */
interface Cmd<Msg = never> {
  readonly kind: 'cmd'
  readonly run: (send: (msg: Msg) => void, host: Host) => void
}
/** What a program wants to hear of, for now. */
type Sub<Msg = never> = readonly Sub.Source<Msg>[]

export * as Background from './attributes/background.ts'
export * as Border from './attributes/border.ts'
export { type Color, rgb, rgba } from './attributes/color.ts'
export * as Events from './attributes/events.ts'
export * as Font from './attributes/font.ts'
export * from './attributes/placing.ts'
export * as Region from './attributes/region.ts'
export * as Focus from './effects/focus.ts'
export * as Keyboard from './effects/keyboard.ts'
export { type Behaviour, type Host, type Next, startLoop, unpack } from './effects/loop.ts'
export * as Random from './effects/random.ts'
export type { Source } from './effects/sub.ts'
export * as Time from './effects/time.ts'
export type { Size } from './effects/window.ts'
export * as Window from './effects/window.ts'
export * as Input from './input.ts'
export { button } from './input.ts'
export { isTyping, type Key } from './key.ts'
export * as Keyed from './keyed.ts'
export * from './layout.ts'
export { handles, isControl, messageFor, type Placed } from './messages.ts'
export type { Attribute, Element, EventName, Kind, Layout, MsgOf } from './tree.ts'
export { Cmd, Sub }
