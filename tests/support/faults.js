// The ways in which registries, and the networks in front of them, fail.
import { json, send } from './stand-in.js'

export const FAULTS = {
  'status 503': (_, response) => send(response, json(503, { error: 'busy' })),
  reset: (_, response) => response.socket.resetAndDestroy(),
  'cut-off body': ({ status, headers, body }, response) => {
    response.writeHead(status, { ...headers, 'content-length': body.length })
    response.write(body.subarray(0, body.length / 2), () => response.destroy())
  },
  'captive portal': (_, response) =>
    send(response, {
      status: 200,
      headers: { 'content-type': 'text/html' },
      body: Buffer.from('<html><body>Sign in to the Wi-Fi</body></html>'),
    }),
  silence: () => {},
}

/** Numbers from 0 to 1 that are the same for the same seed. */
export function seeded(seed = Number(process.env.WOOL_TEST_SEED ?? 1)) {
  let state = seed
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return state / 2 ** 32
  }
}

/** Spoils a share of a stand-in's replies. Returns how often each fault has struck. */
export function makeFlaky(upstream, share, random = seeded()) {
  const kinds = Object.keys(FAULTS)
  const struck = Object.fromEntries(kinds.map((kind) => [kind, 0]))
  upstream.intercept = (request, response) => {
    if (random() >= share) return false
    const kind = kinds[Math.floor(random() * kinds.length)]
    struck[kind]++
    FAULTS[kind](upstream.answer(request), response)
    return true
  }
  return struck
}

/** Has `fault` deal with the next `times` requests whose path matches. */
export function failNext(upstream, pattern, fault, times = 1) {
  let left = times
  upstream.intercept = (request, response) => {
    if (!request.url.match(pattern) || left-- <= 0) return false
    fault(upstream.answer(request), response)
    return true
  }
}
