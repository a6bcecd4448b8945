import { WrongUsage } from '../failure.ts'
import { type Given, type Options, valuesOf } from './options.ts'

/** No argument is an object, so one that comes last can only be the flags. Nothing is read as a flag for its dashes. */
export function checkCall(options: Options, values: unknown[]): object {
  const last = values.at(-1)
  const hasFlags = typeof last === 'object' && last !== null
  const words = (hasFlags ? values.slice(0, -1) : values).filter((one) => one !== undefined)
  const given: Given = new Map()
  try {
    for (const [name, value] of Object.entries(hasFlags ? last : {})) {
      const flag = options.flags.find((one) => one.name === name)
      if (!flag) throw new WrongUsage(`There is no flag ${name}.`)
      if (value !== undefined) given.set(flag, [value].flat().map(String))
    }
    return valuesOf(options, words.map(String), given)
  } catch (error) {
    // The calling program is at fault, and not its user.
    throw error instanceof WrongUsage ? new TypeError(error.message) : error
  }
}
