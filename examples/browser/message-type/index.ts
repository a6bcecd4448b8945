import * as Browser from 'wool/browser'
import { Maybe, Type } from 'wool/core'
import { column, el, Input, layout, text } from 'wool/ui'

interface Model {
  greeting: string
}

const Msg = Type.custom({
  SetGreeting: [Type.string],
})

const init = (): Model => ({
  greeting: 'Hello',
})

const view = ({ greeting }: Model) =>
  layout(
    [],
    column(
      [],
      [
        text`${greeting}, World!`,
        Input.button([], {
          onPress: Maybe.just(Msg.SetGreeting('Bonjour')),
          label: el([], text`Change greeting`),
        }),
      ],
    ),
  )

const update = (msg: Type.Of<typeof Msg>, _model: Model) =>
  Msg.match(msg, {
    SetGreeting: (greeting) => ({ greeting }),
  })

export default Browser.sandbox({ init, view, update })
