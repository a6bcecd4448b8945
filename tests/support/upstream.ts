import { json, StandIn, send } from './stand-in.js'
import { onTeardown } from './teardown.ts'

/** A stand-in upstream on loopback, holding these manifests. */
export async function startUpstream(...manifests) {
  const upstream = await new StandIn().listen()
  onTeardown(() => upstream.close())
  for (const manifest of manifests) upstream.publish(manifest)
  return upstream
}

/** Hides the paths that match from whoever lacks the token. `then` intercepts the other requests. */
export function requireToken(upstream, token, pattern, then) {
  upstream.intercept = (request, response) =>
    pattern.test(request.url) && request.headers.authorization !== `Bearer ${token}`
      ? send(response, json(404, { error: 'Not found' }))
      : then?.(request, response)
}
