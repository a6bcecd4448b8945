import * as Browser from 'wool/browser'
import { el, layout, text } from 'wool/ui'

export default Browser.sandbox({
  init: () => {},
  view: (_model) => layout([], el([], text`Hello, World!`)),
  update: (_msg, model) => model,
})
