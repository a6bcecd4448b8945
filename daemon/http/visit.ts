import type { IncomingMessage, ServerResponse } from 'node:http'
import { WoolError } from '../../protocol/error.ts'

/** A request that the gate has let in. */
export interface Visit {
  request: IncomingMessage
  response: ServerResponse
  segments: string[]
  query: string
  /** Where the client reached us. */
  origin: string
  isStranger: boolean
}

export function noSuchRoute({ method, url = '' }: IncomingMessage): WoolError {
  return new WoolError('NOT_FOUND', {
    problem: `wool has no route ${method} ${url.slice(0, 256)}.`,
  })
}
