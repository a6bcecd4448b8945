import { request } from 'node:http'
import { gunzipSync } from 'node:zlib'

export const ABBREVIATED = {
  accept: 'application/vnd.npm.install-v1+json; q=1.0, application/json; q=0.8',
}

/** Sends just the path and headers that it is given, which `fetch` would not. */
export function http(origin, path, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const outgoing = request(origin, { path, agent: false, ...options }, (response) => {
      const chunks = []
      response.on('data', (chunk) => chunks.push(chunk)).on('error', reject)
      response.on('end', () => {
        const { statusCode: status, headers } = response
        const raw = Buffer.concat(chunks)
        const bytes =
          headers['content-encoding'] === 'gzip' && raw.length > 0 ? gunzipSync(raw) : raw
        const isJson = headers['content-type']?.includes('json') && bytes.length > 0
        resolve({ status, headers, bytes, json: isJson ? JSON.parse(bytes.toString()) : undefined })
      })
    })
    outgoing.on('error', reject).end(body)
  })
}
