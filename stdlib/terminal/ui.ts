import { type Behaviour, Cmd, type Layout, type Next, unpack } from 'wool/ui'
import { type Command, command, type Interface } from './command.ts'
import type { Declared, Values } from './command-line/inference.ts'
import { render } from './screen/frame.ts'
import { runSession } from './screen/session.ts'

interface Ui<Args, Flags, Model, Msg> extends Interface<Args, Flags>, Behaviour<Model, Msg> {
  init: (cmd: Values<Args, Flags>) => Next<Model, NoInfer<Msg>>
  view: (model: Model) => Layout<NoInfer<Msg>>
}

/**
 * A full-screen program. Called as a function, it gives its last model. With no terminal it prints
 * its first view as plain text, and ends.
 */
export function ui<Model, Msg, const Args extends Declared = [], const Flags extends Declared = []>(
  config: Ui<Args, Flags, Model, Msg>,
): Command<Args, Flags, Promise<Model>> {
  const action = async (cmd: Values<Args, Flags>): Promise<Model> => {
    const first = config.init(cmd)
    if (!process.stdin.isTTY || !process.stdout.isTTY) {
      const [model] = unpack(first)
      console.log(render(config.view(model), process.stdout.columns || undefined))
      return model
    }
    const { model, exitCode } = await runSession(first, config)
    if (exitCode !== 0) process.exitCode = exitCode
    return model
  }
  return command({ ...config, action })
}

/** Ends a full-screen program. */
export function exit(code = 0): Cmd {
  return Cmd.of((_, host) => host.exit?.(code))
}
