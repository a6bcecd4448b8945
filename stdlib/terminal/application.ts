import { applicationHelp, versionOf } from './command-line/help.ts'
import { WrongUsage } from './failure.ts'
import { type Program, programOf } from './program.ts'

type Commands = Readonly<Record<string, Program>>

/** To call one of its commands as a function, take that from `commands`. */
export type Application<C extends Commands> = Program & { readonly commands: C }

/** Hands the rest of the line to the command that its first word names, which may be an application too. */
export function application<C extends Commands>(config: {
  description?: string
  commands: C
}): Application<C> {
  const { description, commands } = config
  const find = (name: unknown): Program => {
    const found = typeof name === 'string' && Object.hasOwn(commands, name) && commands[name]
    if (found) return found
    const problem = name === undefined ? 'A command is missing' : `There is no command ${name}`
    throw new WrongUsage(`${problem}. There are: ${Object.keys(commands).join(', ')}.`)
  }
  const program = programOf({
    description,
    async run([name, ...rest], about) {
      if (name === '--help' || name === '-h') console.log(applicationHelp(about, commands))
      else if (name === '--version') console.log(versionOf(about))
      else await find(name)(rest, { name: `${about.name} ${name}`, version: about.version })
    },
    call: async ([name, ...rest]) => Reflect.apply(find(name), undefined, rest),
  })
  return Object.assign(program, { commands })
}
