/// <reference lib="dom" />
export { Cmd, Focus, Keyboard, type Next, Random, Sub, Time, Window } from 'wool/ui'
export { type Application, application, type Document } from './application.ts'
export type { Expect, Failure as HttpFailure } from './http.ts'
export * as Http from './http.ts'
export type { Program } from './program.ts'
export * as Navigation from './routing/navigation.ts'
export { type RoutedApplication, routedApplication } from './routing/routed-application.ts'
export {
  type HasRoute,
  pathTo,
  type Route,
  type Routed,
  routeKey,
  router,
} from './routing/router.ts'
export { type Url, UrlRequest } from './routing/url.ts'
export { type Sandbox, sandbox } from './sandbox.ts'
