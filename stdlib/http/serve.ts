import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { MAX_BYTES, type Message, readMessage } from './body.ts'

export interface ServeOptions {
  /** 0 takes any that is free. */
  port: number
  /** 127.0.0.1 by default. */
  host?: string
  /** Of a request's body. 64 MiB by default. */
  maxBytes?: number
}

export interface Incoming extends Message {
  method: string
  /** The path and query. */
  url: string
}

export interface Answer {
  /** 200 by default. */
  status?: number
  headers?: Record<string, string>
  body?: string | Uint8Array
}

export type Handler = (request: Incoming) => Answer | Promise<Answer>

export interface Server {
  port: number
  close(): Promise<void>
}

/** Resolves once it is listening. If the handler throws, that is logged and the client gets a 500. */
export async function serve(options: ServeOptions, handler: Handler): Promise<Server> {
  const { port, host = '127.0.0.1', maxBytes = MAX_BYTES } = options
  const respond = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const message = await readMessage(request, maxBytes).catch(() => undefined)
    if (!message) return void response.writeHead(413, { connection: 'close' }).end()
    const { method = 'GET', url = '/' } = request
    const { status = 200, headers, body } = await handler({ ...message, method, url })
    response.writeHead(status, headers).end(body)
  }
  const server = createServer((request, response) => {
    respond(request, response).catch((error: unknown) => {
      console.error(error)
      if (response.headersSent) response.destroy()
      else response.writeHead(500).end()
    })
  })
  await once(server.listen(port, host), 'listening')
  return {
    port: (server.address() as AddressInfo).port,
    close: () => new Promise((resolve) => server.close(() => resolve())),
  }
}
