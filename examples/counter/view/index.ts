import { Maybe, Type } from 'wool/core'
import {
  centerX,
  centerY,
  el,
  Font,
  Input,
  type Layout,
  layout,
  Region,
  row,
  spacing,
  text,
} from 'wool/ui'

const Msg = Type.custom({ Increment: [], Decrement: [] })
type Msg = Type.Of<typeof Msg>

export const init = (): number => 0

export const update = (msg: Msg, count: number): number =>
  Msg.match(msg, { Increment: () => count + 1, Decrement: () => count - 1 })

export const view = (count: number): Layout<Msg> =>
  layout(
    [],
    row(
      [centerX, centerY, spacing(16)],
      [
        Input.button([], { onPress: Maybe.just(Msg.Increment()), label: text`More` }),
        el([Font.bold, Region.announce], text`Count: ${count}`),
        Input.button([], { onPress: Maybe.just(Msg.Decrement()), label: text`Less` }),
      ],
    ),
  )
