import { check, type Failure } from './check.ts'
import type { Assertion, Test } from './suite.ts'
import { header, testPoint } from './tap.ts'

export interface Summary {
  passed: number
  failed: number
}

interface Step {
  title: string
  take(): Promise<Failure | undefined>
}

/** Checks each assertion in turn and prints TAP. If one fails, or there is none, the exit code is 1. */
export async function run(...tests: readonly Test[]): Promise<Summary> {
  const steps = stepsOf(tests, '')
  const before = process.exitCode
  // Until the last has passed, so that a test which ends the program does not end it well.
  process.exitCode = 1
  console.log(header(steps.length))
  let failed = 0
  for (const [index, { title, take }] of steps.entries()) {
    const failure = await take()
    if (failure) failed++
    console.log(testPoint(index + 1, title, failure))
  }
  const passed = steps.length - failed
  console.log(`# ${passed} passed, ${failed} failed`)
  process.exitCode = failed > 0 ? 1 : before
  return { passed, failed }
}

function stepsOf(tests: readonly Test[], path: string): Step[] {
  if (tests.length === 0)
    return [{ title: `${path}has assertions`, take: async () => ({ message: 'It has none.' }) }]
  return tests.flatMap((test) =>
    'tests' in test ? stepsOf(test.tests, `${path}${test.name} › `) : stepOf(test, path),
  )
}

function stepOf({ expectation, place }: Assertion, path: string): Step {
  return {
    title: `${path}given ${expectation.given}, should ${expectation.should}`,
    async take() {
      const failure = await check(expectation)
      return failure && place ? { ...failure, at: place } : failure
    },
  }
}
