import * as Browser from 'wool/browser'
import { Type } from 'wool/core'
import { el, layout, text } from 'wool/ui'

const init = () => {}
const update = (_msg: never, model: Browser.Routed) => model
const view = (model: Browser.Routed) => ({
  head: [],
  body: layout(
    [],
    Type.matchOn(model[Browser.routeKey], {
      '/': () => el([], text`Welcome`),
      '/with-params': ({ greeting }) => el([], text`${greeting}`),
    }),
  ),
})

export default Browser.routedApplication({ init, update, view })
