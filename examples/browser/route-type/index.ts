import * as Browser from 'wool/browser'
import { Type } from 'wool/core'
import { el, layout, text } from 'wool/ui'

const Routes = Type.custom({
  Home: ['/'],
  WithParam: ['/with-param', Type.string],
})

const init = () => {}
const update = (_msg: never, model: Browser.Routed) => model
const view = (model: Browser.Routed) => ({
  head: [],
  body: layout(
    [],
    Browser.router(Routes, model, {
      Home: () => el([], text`Welcome`),
      WithParam: (greeting) => el([], text`${greeting}`),
    }),
  ),
})

export default Browser.routedApplication({ init, update, view })
