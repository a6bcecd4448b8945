import { once } from 'node:events'
import { createServer, request } from 'node:http'
import { onTeardown } from './teardown.ts'

/** A reverse proxy that has nothing outside its prefix. Resolves to the URL of that. */
export async function startPrefixProxy(prefix, target) {
  const server = createServer((incoming, outgoing) => {
    if (!incoming.url.startsWith(`${prefix}/`)) return void outgoing.writeHead(404).end()
    const { method, headers, url } = incoming
    const onward = request(target(), { method, headers, path: url.slice(prefix.length) }, (reply) =>
      reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers)),
    )
    incoming.pipe(onward.on('error', () => outgoing.destroy()))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTeardown(() => server.close().closeAllConnections())
  return `http://127.0.0.1:${server.address().port}${prefix}/`
}
