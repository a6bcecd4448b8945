import type { Layout } from 'wool/ui'
import { openScreen } from './dom/screen.ts'
import type { Program } from './program.ts'

export interface Sandbox<Model, Msg> {
  init: () => Model
  view: (model: Model) => Layout<NoInfer<Msg>>
  update: (msg: Msg, model: Model) => Model
}

/** Reacts to its user, and reaches nothing else. */
export function sandbox<Model, Msg>({ init, view, update }: Sandbox<Model, Msg>): Program {
  return {
    mount(root) {
      let model = init()
      const send = (msg: unknown): void => {
        model = update(msg as Msg, model)
        redraw()
      }
      const redraw = openScreen(root as HTMLElement, () => view(model), send)
      redraw()
    },
  }
}
