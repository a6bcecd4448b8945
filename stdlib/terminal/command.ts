import { checkCall } from './command-line/call.ts'
import { commandHelp, versionOf } from './command-line/help.ts'
import type { Call, Declared, Values } from './command-line/inference.ts'
import { optionsOf } from './command-line/options.ts'
import { parse } from './command-line/parse.ts'
import { type Program, programOf } from './program.ts'

export interface Interface<Args, Flags> {
  /** For `--help`. That of wool.json by default. */
  description?: string
  args?: Args
  flags?: Flags
}

/** Called with anything but a list, it is a function: its arguments, then an object of flags. */
export type Command<Args, Flags, Result> = Program &
  ((...values: Call<Args, Flags>) => Promise<Awaited<Result>>)

export function command<
  const Args extends Declared = [],
  const Flags extends Declared = [],
  Result = void,
>(
  config: Interface<Args, Flags> & { action: (cmd: Values<Args, Flags>) => Result },
): Command<Args, Flags, Result> {
  const options = optionsOf(config.args, config.flags)
  const act = async (values: object): Promise<unknown> => config.action(values as never)
  return programOf({
    description: config.description,
    async run(argv, about) {
      const parsed = parse(options, argv)
      if (parsed === 'help') console.log(commandHelp(about, options))
      else if (parsed === 'version') console.log(versionOf(about))
      else await act(parsed)
    },
    call: async (values) => act(checkCall(options, values)),
  }) as Command<Args, Flags, Result>
}

/** A program that takes no input. */
export function action<Result>(work: () => Result): Command<[], [], Result> {
  return command({ action: () => work() })
}
