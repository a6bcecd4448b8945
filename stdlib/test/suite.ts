interface Claim {
  readonly given: string
  readonly should: string
  /** A value, a promise, or a function that gives either. A function is not called until its turn. */
  readonly actual: unknown
  /** 10 s by default. */
  readonly timeoutMs?: number
}

/** A part of the error's message, a pattern for it, or the error's class. */
export type Thrown = string | RegExp | (abstract new (...args: never) => unknown)

export type Expectation = Claim &
  (
    | { readonly expect: unknown; readonly throws?: never }
    | { readonly throws: Thrown; readonly expect?: never }
  )

export interface Assertion {
  readonly expectation: Expectation
  /** The file and line where it was written. */
  readonly place: string | undefined
}

export interface Suite {
  readonly name: string
  readonly tests: readonly Test[]
}

export type Test = Assertion | Suite

export function describe(name: string, tests: readonly Test[]): Suite {
  if (!Array.isArray(tests))
    throw new TypeError(`describe takes a list: describe('${name}', [assert({ … })])`)
  return { name, tests }
}

export function assert(expectation: Expectation): Assertion {
  // One that rejects before its turn would otherwise end the program.
  for (const value of [expectation.actual, expectation.expect])
    if (value instanceof Promise) value.catch(() => {})
  const frames = new Error().stack?.split('\n').filter((line) => /^\s+at /.test(line))
  const place = frames?.[1]?.replace(/^\s+at (?:.*? \()?(.*?)\)?$/, '$1')
  return { expectation, place }
}
