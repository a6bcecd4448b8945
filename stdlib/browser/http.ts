import { Result, type Type } from 'wool/core'
import { Cmd } from 'wool/ui'

const TIMEOUT_MS = 30_000

export type Failure =
  | Type.Variant<'Timeout', []>
  | Type.Variant<'NetworkError', []>
  | Type.Variant<'BadStatus', [status: number, body: string]>
  | Type.Variant<'BadBody', [problem: string]>

/** For a message that holds a reply: `Type.result(Http.failure, Type.string)`. */
export const failure: Type.Parameter<Failure> = {
  name: 'an Http.Failure',
  accepts: (value): value is Failure =>
    /^(?:Timeout|NetworkError|BadStatus|BadBody)$/.test((value as Failure | undefined)?.tag ?? ''),
}

/** How the text of a reply becomes a message. */
export type Expect<Msg> = (reply: Result<Failure, string>) => Msg

export interface Request<Msg> {
  url: string
  expect: Expect<Msg>
  method?: string
  headers?: Readonly<Record<string, string>>
  /** A string is sent as it is, and anything else as JSON. */
  body?: unknown
  /** 30 s by default. */
  timeoutMs?: number
}

export function expectText<Msg>(toMsg: (result: Result<Failure, string>) => Msg): Expect<Msg> {
  return toMsg
}

/** JSON of any other shape is a `BadBody`. */
export function expectJson<T, Msg>(
  shape: Type.Parameter<T>,
  toMsg: (result: Result<Failure, T>) => Msg,
): Expect<Msg> {
  const read = (text: string): Result<Failure, T> => {
    const json = Result.attempt((): unknown => JSON.parse(text))
    const [value] = json.args
    if (json.tag === 'Ok' && shape.accepts(value)) return Result.ok(value)
    const problem = `The reply is not ${json.tag === 'Ok' ? shape.name : 'JSON'}.`
    return Result.err({ tag: 'BadBody', args: [problem] })
  }
  return (reply) => toMsg(Result.andThen(read, reply))
}

export function get<Msg>(options: Omit<Request<Msg>, 'method' | 'body'>): Cmd<Msg> {
  return request(options)
}

export function post<Msg>(options: Omit<Request<Msg>, 'method'>): Cmd<Msg> {
  return request({ ...options, method: 'POST' })
}

export function request<Msg>(options: Request<Msg>): Cmd<Msg> {
  return Cmd.of((send) => {
    exchange(options).then((reply) => send(options.expect(reply)))
  })
}

async function exchange(options: Request<unknown>): Promise<Result<Failure, string>> {
  const { url, method = 'GET', body, timeoutMs = TIMEOUT_MS } = options
  const isJson = body !== undefined && typeof body !== 'string'
  const headers = new Headers(options.headers)
  if (isJson && !headers.has('content-type')) headers.set('content-type', 'application/json')
  const signal = AbortSignal.timeout(timeoutMs)
  const init = { method, headers, signal, body: isJson ? JSON.stringify(body) : body }
  try {
    const reply = await fetch(url, init)
    const text = await reply.text()
    return reply.ok ? Result.ok(text) : Result.err({ tag: 'BadStatus', args: [reply.status, text] })
  } catch {
    return Result.err({ tag: signal.aborted ? 'Timeout' : 'NetworkError', args: [] })
  }
}
