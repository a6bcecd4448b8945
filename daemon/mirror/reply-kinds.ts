import { Fault } from './fault.ts'
import { headerOf, type Reply } from './upstream-http.ts'

/** What a daemon answers to a request of its own. */
export const LOOP_DETECTED = 508

const PASSING = [407, 408, 416, 425, 429]

/** True for the registry's own word, whether yes or no. False for what may go better next time. */
export function isAnswer(reply: Reply): boolean {
  const status = reply.statusCode
  // A captive portal answers everything with a web page.
  if (status === 200) return !headerOf(reply, 'content-type')?.startsWith('text/html')
  if (status === 206 || status === 304 || status === LOOP_DETECTED) return true
  return status >= 400 && status < 500 && !PASSING.includes(status)
}

export function faultOf(reply: Reply): Fault {
  if (reply.statusCode === 200) return new Fault('it sent a web page, as a captive portal does')
  if (reply.statusCode === 407) return new Fault('the proxy wants a user name and password')
  const header = headerOf(reply, 'retry-after') ?? ''
  const wait = /^\d+$/.test(header) ? 1000 * Number(header) : Date.parse(header) - Date.now()
  return new Fault(`status ${reply.statusCode}`, Math.max(0, wait || 0))
}
