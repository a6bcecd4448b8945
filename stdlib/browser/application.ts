import { type Behaviour, type Layout, type Next, startLoop } from 'wool/ui'
import { openScreen } from './dom/screen.ts'
import { host } from './host.ts'
import type { Program } from './program.ts'
import { currentUrl, requestOf, type Url, type UrlRequest } from './routing/url.ts'

export interface Document<Msg = never> {
  /** With no title, the page keeps the one that it has. */
  readonly head: { readonly title?: string } | readonly never[]
  readonly body: Layout<Msg>
}

export interface Application<Model, Msg> extends Behaviour<Model, Msg> {
  init: (url: Url) => Next<Model, NoInfer<Msg>>
  view: (model: Model) => Document<NoInfer<Msg>>
  /** A link was clicked. Nothing happens unless `update` answers with a `Navigation` command. */
  onUrlRequest: (request: UrlRequest) => NoInfer<Msg>
  /** By a command, or by the back or forward button. */
  onUrlChange: (url: Url) => NoInfer<Msg>
}

/** Has commands, subscriptions, the title and the address. */
export function application<Model, Msg>(app: Application<Model, Msg>): Program {
  return { mount: (root) => start(app, root as HTMLElement) }
}

function start<Model, Msg>(app: Application<Model, Msg>, root: HTMLElement): void {
  let shown: Model
  const view = (): Layout<Msg> => {
    const { head, body } = app.view(shown)
    if ('title' in head && head.title !== undefined) document.title = head.title
    return body
  }
  const redraw = openScreen(root, view, (msg) => send(msg as Msg))
  addEventListener('popstate', () => send(app.onUrlChange(currentUrl())))
  root.addEventListener('click', (event) => {
    const request = requestOf(event)
    if (!request) return
    event.preventDefault()
    send(app.onUrlRequest(request))
  })
  const { send } = startLoop(app.init(currentUrl()), app, host, (model) => {
    shown = model
    redraw()
  })
}
