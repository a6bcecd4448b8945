import * as Browser from 'wool/browser'
import { Maybe, Type } from 'wool/core'
import { column, el, Input, layout, text } from 'wool/ui'

interface Model {
  greeting: string
}

const SetGreeting = Type.custom('SetGreeting', Type.string)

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
          onPress: Maybe.just(SetGreeting('Bonjour')),
          label: el([], text`Change greeting`),
        }),
      ],
    ),
  )

const update = (msg: Type.Of<typeof SetGreeting>, _model: Model) =>
  Type.matchOn(msg, {
    [SetGreeting]: (greeting) => ({ greeting }),
  })

export default Browser.sandbox({ init, view, update })
