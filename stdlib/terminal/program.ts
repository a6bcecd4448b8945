import { basename } from 'node:path'
import { Failure, WrongUsage } from './failure.ts'

/** `wool run` takes these from wool.json. */
export interface About {
  readonly name: string
  readonly version?: string
  readonly description?: string
}

/** Given a list, it reads that as a command line: it prints its failures, and sets the exit code. */
export interface Program {
  (argv: readonly string[], about?: About): Promise<void>
  readonly description: string | undefined
}

interface Ways {
  description: string | undefined
  run(argv: readonly string[], about: About): Promise<unknown>
  call(values: unknown[]): Promise<unknown>
}

export function programOf({ description, run, call }: Ways): Program {
  const start = async (...values: unknown[]): Promise<unknown> => {
    if (!Array.isArray(values[0])) return call(values)
    const about = (values[1] as About | undefined) ?? { name: basename(process.argv[1] ?? '') }
    try {
      await run(values[0], { ...about, description: description ?? about.description })
    } catch (error) {
      if (!(error instanceof Failure)) throw error
      const hint =
        error instanceof WrongUsage ? `\nTo see how it is used: ${about.name} --help` : ''
      console.error(error.message + hint)
      process.exitCode = error.exitCode
    }
    return undefined
  }
  return Object.assign(start, { description }) as Program
}
