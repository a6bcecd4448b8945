import type { IncomingMessage, ServerResponse } from 'node:http'
import { WoolError } from '../../protocol/error.ts'
import type { Caller } from './caller.ts'

/** A request that the gate has let in. */
export interface Visit {
  request: IncomingMessage
  response: ServerResponse
  /** Without the query, or the prefix of a public URL. */
  path: string
  segments: string[]
  query: string
  /** Where the client reached us. */
  origin: string
  caller: Caller
  /** It gets only what is public. */
  isStranger: boolean
}

export function noSuchRoute({ method, url = '' }: IncomingMessage): WoolError {
  return new WoolError('NOT_FOUND', {
    problem: `wool has no route ${method} ${url.slice(0, 256)}.`,
  })
}
