/** The Test Anything Protocol, version 14. */
import type { Failure } from './check.ts'

export function header(count: number): string {
  return `TAP version 14\n1..${count}`
}

export function testPoint(number: number, title: string, failure: Failure | undefined): string {
  // A bare # would start a directive, and "# TODO" excuses a failure.
  const line = `ok ${number} - ${title.replace(/[\\#]/g, '\\$&').replace(/\p{Cc}+/gu, ' ')}`
  if (!failure) return line
  const fields = Object.entries(failure).flatMap(([name, text]) => field(name, text))
  return [`not ${line}`, ...['---', ...fields, '...'].map((one) => `  ${one}`)].join('\n')
}

/** YAML. In a block any text stands as it is, and the 2 lets it begin with spaces. */
function field(name: string, text: string): string[] {
  if (/^[\w/][\w ./,]*(?::\d+)*$/.test(text)) return [`${name}: ${text}`]
  const lines = text.split('\n').map((line) => `  ${line.replace(/\p{Cc}/gu, '\uFFFD')}`)
  return [`${name}: |${text.startsWith(' ') ? 2 : ''}`, ...lines]
}
