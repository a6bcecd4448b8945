import { inspect, isDeepStrictEqual } from 'node:util'
import { difference } from './difference.ts'
import type { Expectation, Thrown } from './suite.ts'

const TIMEOUT_MS = 10_000

/** What went wrong, and whatever else helps to see it. */
export type Failure = { message: string } & Record<string, string>

export async function check(expectation: Expectation): Promise<Failure | undefined> {
  const { timeoutMs = TIMEOUT_MS } = expectation
  let timer: NodeJS.Timeout | undefined
  const late = new Promise<Failure>((resolve) => {
    timer = setTimeout(resolve, timeoutMs, { message: `It had not ended after ${timeoutMs} ms.` })
  })
  try {
    return await Promise.race([judge(expectation), late])
  } catch (error) {
    return { message: 'It threw.', error: shown(error) }
  } finally {
    clearTimeout(timer)
  }
}

async function judge(expectation: Expectation): Promise<Failure | undefined> {
  const { actual, expect, throws } = expectation
  const evaluate = async (): Promise<unknown> => (typeof actual === 'function' ? actual() : actual)
  if (throws !== undefined) {
    const expected = typeof throws === 'function' ? throws.name : shown(throws)
    return evaluate().then(
      (value): Failure => ({ message: 'It did not throw.', expected, actual: shown(value) }),
      (error) =>
        fits(error, throws)
          ? undefined
          : { message: 'It threw something else.', expected, error: shown(error) },
    )
  }
  if (!('expect' in expectation)) return { message: 'It has neither `expect` nor `throws`.' }
  const [found, wanted] = [await evaluate(), await expect]
  return isDeepStrictEqual(found, wanted) ? undefined : mismatch(shown(wanted), shown(found))
}

function fits(error: unknown, thrown: Thrown): boolean {
  if (typeof thrown === 'function') return error instanceof thrown
  const message = error instanceof Error ? error.message : String(error)
  return typeof thrown === 'string' ? message.includes(thrown) : message.search(thrown) >= 0
}

function mismatch(expected: string, actual: string): Failure {
  if (expected === actual)
    return {
      message: 'They print alike, but hold different functions, symbols or classes.',
      actual,
    }
  return `${expected}${actual}`.includes('\n')
    ? { message: 'They differ: - expected, + actual.', diff: difference(expected, actual) }
    : { message: 'They differ.', expected, actual }
}

/** Whole, and with one field or line of text on each line, so that lines can be compared. */
function shown(value: unknown): string {
  if (typeof value === 'string' && value.includes('\n')) {
    const lines = value.split(/(?<=\n)/)
    return lines.map((line) => inspect(line, { breakLength: Infinity })).join('\n')
  }
  const whole = { depth: null, maxArrayLength: null, maxStringLength: null }
  return inspect(value, { ...whole, compact: false, sorted: true })
}
