import * as Terminal from 'wool/terminal'
import { el, layout, text } from 'wool/ui'

export default Terminal.ui({
  args: [],
  flags: [],
  init: (_cmd) => {},
  update: (_msg, _model) => {},
  view: (_model) => layout([], el([], text`Hello, World!`)),
})
