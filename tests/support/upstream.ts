import { StandIn } from './stand-in.js'
import { onTeardown } from './teardown.ts'

/** A stand-in upstream on loopback, holding these manifests. */
export async function startUpstream(...manifests) {
  const upstream = await new StandIn().listen()
  onTeardown(() => upstream.close())
  for (const manifest of manifests) upstream.publish(manifest)
  return upstream
}
