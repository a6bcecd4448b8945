import * as Browser from 'wool/browser'
import { el, layout, text } from 'wool/ui'

const init = () => {}
const update = (_msg: never, model: Browser.Routed) => model
const view = (model: Browser.Routed) => ({
  head: [],
  body: layout(
    [],
    Browser.router(model, {
      '/': () => el([], text`Welcome`),
      '/with-params': ({ greeting }) => el([], text`${greeting}`),
      '/with-params/:greeting': ({ greeting }) => el([], text`${greeting}`),
    }),
  ),
})

export default Browser.routedApplication({ init, update, view })
