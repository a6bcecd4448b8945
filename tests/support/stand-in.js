import { once } from 'node:events'
import { createServer } from 'node:http'
import { gzipSync } from 'node:zlib'
import { signWith } from './registry-key.js'
import { digest, tarballOf } from './tarball.js'

/** An npm registry that tests can fill, watch, break and switch off. */
export class StandIn {
  /** Every request, as `{method, path, headers}`. */
  requests = []
  /** Gets each request first, and returns true to have dealt with it. */
  intercept = undefined
  /** What it lists at `/-/npm/v1/keys`. The first signs what is published. */
  keys = []
  #packuments = new Map()
  #tarballs = new Map()
  #rendered = new Map()
  #server = createServer((request, response) => this.#handle(request, response))

  async listen(port = this.port ?? 0, host = this.host ?? '127.0.0.1') {
    await once(this.#server.listen(port, host), 'listening')
    this.port = this.#server.address().port
    this.host = host
    this.url = `http://${host}:${this.port}/`
    return this
  }

  async close() {
    const closed = new Promise((resolve) => this.#server.close(resolve))
    this.#server.closeAllConnections()
    await closed
  }

  /** Returns the tarball. `manifest.dist` overrides what is made for it. */
  publish({ dist, ...manifest }, files) {
    const { name, version } = manifest
    const tarball = tarballOf(manifest, files)
    const checksums = {
      integrity: `sha512-${digest('sha512', tarball, 'base64')}`,
      shasum: digest('sha1', tarball),
      ...(this.keys[0] && { signatures: [signWith(this.keys[0], manifest, tarball)] }),
    }
    this.provideTarball(`${name}@${version}`, () => tarball)
    this.change(name, (packument) => {
      packument.versions[version] = { ...manifest, dist: { ...checksums, ...dist } }
      packument['dist-tags'].latest = version
      packument.time[version] = new Date().toISOString()
      packument.time.modified = packument.time[version]
    })
    return tarball
  }

  change(name, edit) {
    const packument = this.#packuments.get(name)?.() ?? {
      name,
      'dist-tags': {},
      versions: {},
      time: {},
    }
    edit(packument)
    this.provide(name, () => packument)
  }

  provide(name, read) {
    this.#packuments.set(name, read)
    this.#rendered.delete(name)
  }

  provideTarball(spec, read) {
    this.#tarballs.set(spec, read)
  }

  requestsFor(pattern) {
    return this.requests.filter(({ path }) => path.match(pattern))
  }

  /** What an honest registry would answer. */
  answer({ url, headers }) {
    const path = decodeURIComponent(url)
    if (path === '/-/ping') return json(200, {})
    if (path === '/-/npm/v1/keys' && this.keys.length > 0)
      return json(200, { keys: this.keys.map(({ published }) => published) })
    const [, name, file] = /^\/((?:@[^/]+\/)?[^/]+)(?:\/-\/(.+)\.tgz)?$/.exec(path) ?? []
    if (file)
      return this.#tarball(`${name}@${file.slice(name.split('/').at(-1).length + 1)}`, headers)
    if (!this.#packuments.has(name)) return json(404, { error: 'Not found' })
    const { body, etag } = this.#render(name)
    if (headers['if-none-match'] === etag)
      return { status: 304, headers: { etag }, body: Buffer.alloc(0) }
    return {
      status: 200,
      headers: { etag, 'content-type': 'application/json', 'content-encoding': 'gzip' },
      body,
    }
  }

  async #handle(request, response) {
    const { method, url, headers } = request
    this.requests.push({ method, path: decodeURIComponent(url), headers })
    if (!(await this.intercept?.(request, response))) send(response, this.answer(request))
  }

  #tarball(spec, { range }) {
    const body = this.#tarballs.get(spec)?.()
    if (!body) return json(404, { error: 'Not found' })
    const headers = { 'content-type': 'application/octet-stream' }
    const from = Number(/^bytes=(\d+)-$/.exec(range ?? '')?.[1])
    if (!from) return { status: 200, headers, body }
    headers['content-range'] = `bytes ${from}-${body.length - 1}/${body.length}`
    return { status: 206, headers, body: body.subarray(from) }
  }

  #render(name) {
    if (!this.#rendered.has(name)) {
      const packument = JSON.parse(JSON.stringify(this.#packuments.get(name)()))
      for (const [version, { dist }] of Object.entries(packument.versions)) {
        dist.tarball = dist.link ?? `${this.url}${name}/-/${name.split('/').at(-1)}-${version}.tgz`
        delete dist.link
      }
      const body = gzipSync(JSON.stringify(packument), { level: 1 })
      this.#rendered.set(name, { body, etag: `"${digest('md5', body)}"` })
    }
    return this.#rendered.get(name)
  }
}

export function send(response, { status, headers, body }) {
  response.writeHead(status, { 'content-length': body.length, ...headers }).end(body)
  return true
}

export function json(status, value) {
  return {
    status,
    headers: { 'content-type': 'application/json' },
    body: Buffer.from(JSON.stringify(value)),
  }
}

/** Hides the paths that match from whoever lacks the token. `then` intercepts the other requests. */
export function requireToken(upstream, token, pattern, then) {
  upstream.intercept = (request, response) =>
    pattern.test(request.url) && request.headers.authorization !== `Bearer ${token}`
      ? send(response, json(404, { error: 'Not found' }))
      : then?.(request, response)
}
