import type { Failure } from '../../protocol/error.ts'
import { printable } from './printable.ts'

const WIDTH = 80

/** The one place where a failure is laid out: title, problem, next step. */
export function describeFailure({ code, subject, problem, next, command }: Failure): string {
  const title = `❖ ${code.replaceAll('_', ' ')} `
  const tail = subject ? ` ${subject.replace(/\s+/g, ' ')}` : ''
  const rule = '─'.repeat(Math.max(3, WIDTH - title.length - tail.length))
  const advice = [problem, next].filter(Boolean).join('\n')
  return printable(
    ['', title + rule + tail, '', advice, ...(command ? ['', `    ${command}`] : []), ''].join(
      '\n',
    ),
  )
}
