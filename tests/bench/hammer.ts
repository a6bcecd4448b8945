import { connect } from 'node:net'

const CONNECTIONS = 16
const END_OF_HEAD = Buffer.from('\r\n\r\n')
const LAST_CHUNK = Buffer.from('\r\n0\r\n\r\n')

/**
 * Replies a second, to one request after another on each of 16 connections. It only counts bytes,
 * as a client that did more would be the bottleneck, and make any two servers look alike.
 */
export async function hammer(origin, path, headers, ms) {
  const { host, hostname, port } = new URL(origin)
  const lines = Object.entries({ host, ...headers }).map(([name, value]) => `${name}: ${value}`)
  const request = Buffer.from([`GET ${path} HTTP/1.1`, ...lines, '', ''].join('\r\n'))
  const sockets = []
  let replies = 0
  await new Promise((resolve, reject) => {
    setTimeout(resolve, ms)
    for (let i = 0; i < CONNECTIONS; i++) {
      const isWhole = replyReader(reject)
      const callback = (length, buffer) => {
        if (!isWhole(buffer.subarray(0, length))) return
        replies++
        socket.write(request)
      }
      const onread = { buffer: Buffer.alloc(1 << 20), callback }
      const socket = connect({ host: hostname, port, noDelay: true, onread }).on('error', reject)
      socket.write(request)
      sockets.push(socket)
    }
  }).finally(() => {
    for (const socket of sockets) socket.destroy()
  })
  return (1000 * replies) / ms
}

/** Takes a connection's bytes as they come, and says when they end a reply. */
function replyReader(fail) {
  let left
  let tail = Buffer.alloc(0)
  return (bytes) => {
    if (left === undefined) {
      const bodyAt = bytes.indexOf(END_OF_HEAD) + END_OF_HEAD.length
      const head = bytes.latin1Slice(0, bodyAt)
      if (!head.startsWith('HTTP/1.1 200')) fail(new Error(`The server said: ${bytes}`))
      left = bodyAt + Number(/content-length: (\d+)/i.exec(head)?.[1] ?? Number.POSITIVE_INFINITY)
    }
    left -= bytes.length
    const isChunked = left === Number.POSITIVE_INFINITY
    if (isChunked) tail = Buffer.concat([tail, bytes.subarray(-7)]).subarray(-7)
    if (isChunked ? !tail.equals(LAST_CHUNK) : left > 0) return false
    left = undefined
    return true
  }
}
