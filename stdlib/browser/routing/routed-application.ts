import { Cmd, el, layout, type Next, padding, Region, type Sub, text, unpack } from 'wool/ui'
import { application, type Document } from '../application.ts'
import type { Program } from '../program.ts'
import { load, pushUrl } from './navigation.ts'
import { type Route, type Routed, routeKey } from './router.ts'
import type { Url, UrlRequest } from './url.ts'

export interface RoutedApplication<Model, Msg> {
  /** The model is an object, or nothing. */
  init: (url: Url) => Next<Model, NoInfer<Msg>>
  view: (model: Routed<NoInfer<Model>>) => Document<NoInfer<Msg>>
  update: (
    msg: Msg,
    model: Routed<NoInfer<Model>>,
  ) => Next<NoInfer<Model | Routed<Model>>, NoInfer<Msg>>
  subscriptions?: (model: Routed<NoInfer<Model>>) => Sub<NoInfer<Msg>>
  /** For an app that has more to do than show another view, such as to fetch what that needs. */
  onUrlChange?: (url: Url) => NoInfer<Msg>
}

/** A message of the router's own, which the app never sees. */
class Step<Model> {
  constructor(readonly take: (model: Model) => Next<Model, unknown>) {}
}

/** An application whose links are followed for it, and whose model always has the address. */
export function routedApplication<Model, Msg>(app: RoutedApplication<Model, Msg>): Program {
  type Whole = Routed<Model>
  const at = (route: Route, next: Next<unknown, Msg>): [Whole, Cmd<Msg>] => {
    const [model, command] = unpack(next)
    if (model !== undefined && (Object(model) !== model || Array.isArray(model)))
      throw new TypeError('The model of a routed application is an object, to hold the route.')
    return [{ ...(model as object), [routeKey]: route } as Whole, command as Cmd<Msg>]
  }
  return application<Whole, unknown>({
    init: (url) => at(routeOf(url), app.init(url)),
    view: (model) => orNotFound(model[routeKey], () => app.view(model)),
    update: (msg, model) =>
      msg instanceof Step ? msg.take(model) : at(model[routeKey], app.update(msg as Msg, model)),
    subscriptions: app.subscriptions,
    onUrlRequest: (request) => new Step((model) => [model, follow(request)]),
    onUrlChange: (url) =>
      new Step((model) => {
        const { onUrlChange } = app
        const tell = onUrlChange ? Cmd.of<Msg>((send) => send(onUrlChange(url))) : Cmd.none
        return at(routeOf(url), [model, tell])
      }),
  })
}

function routeOf({ path, query }: Url): Route {
  return { tag: path, args: [query] }
}

function follow(request: UrlRequest): Cmd {
  return request.tag === 'Internal' ? pushUrl(request.args[0].href) : load(request.args[0])
}

function orNotFound<Msg>(route: Route, view: () => Document<Msg>): Document<Msg> {
  try {
    return view()
  } catch (error) {
    if (!(error instanceof TypeError) || error.cause !== route) throw error
    const body = layout([padding(16)], el([Region.heading(1)], text('Not found')))
    return { head: { title: 'Not found' }, body }
  }
}
