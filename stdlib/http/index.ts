/**
 * HTTP. Under `wool run`, each address is checked against the `net` permission of the package that
 * imported this, and so is each redirect.
 */
export type { Reply, RequestOptions } from './request.ts'
export { get, post, request } from './request.ts'
export type { Answer, Handler, Incoming, ServeOptions, Server } from './serve.ts'
export { serve } from './serve.ts'
