import { createReadStream } from 'node:fs'
import { type ClientRequest, request } from 'node:http'
import {
  CONTROL_PATH,
  type ErrorBody,
  type Input,
  type Operation,
  type Output,
} from '../../protocol/control.ts'
import { messageOf, WoolError } from '../../protocol/error.ts'

/** Calls the control API of a running daemon. */
export class DaemonClient {
  constructor(
    readonly url: string,
    private readonly token: string,
  ) {}

  call<O extends Operation>(operation: O, input: Input<O>, timeout?: number): Promise<Output<O>> {
    return this.post(operation, (outgoing) => outgoing.end(JSON.stringify(input)), timeout)
  }

  stage(input: Input<'release.stage'>, file: string): Promise<Output<'release.stage'>> {
    return this.post(`release.stage?${new URLSearchParams({ ...input })}`, (outgoing) =>
      createReadStream(file)
        .on('error', (error) => outgoing.destroy(error))
        .pipe(outgoing),
    )
  }

  private post<T>(
    path: string,
    send: (outgoing: ClientRequest) => void,
    timeout?: number,
  ): Promise<T> {
    return new Promise((resolve, reject) => {
      const fail = (error: unknown): void => reject(notAnswering(messageOf(error)))
      const headers = { authorization: `Bearer ${this.token}` }
      const options = { method: 'POST', headers, agent: false, timeout }
      const outgoing = request(this.url + CONTROL_PATH + path, options, (response) => {
        const chunks: Buffer[] = []
        response.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', fail)
        response.on('end', () => {
          try {
            const body: unknown = JSON.parse(Buffer.concat(chunks).toString())
            if (response.statusCode === 200) resolve(body as T)
            else reject(WoolError.from((body as ErrorBody).failure))
          } catch (error) {
            fail(error)
          }
        })
      })
      outgoing.on('error', fail).on('timeout', () => outgoing.destroy(new Error('it timed out')))
      send(outgoing)
    })
  }
}

export function notAnswering(cause: string): WoolError {
  return new WoolError('DAEMON_NOT_ANSWERING', {
    problem: `The daemon did not answer: ${cause}.`,
    next: '`wool daemon logs` may say why. To start it afresh:',
    command: 'wool daemon restart',
  })
}
