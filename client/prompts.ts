import { confirm as askYesNo, isCancel, password } from '@clack/prompts'
import { WoolError } from '../protocol/error.ts'
import type { Context } from './command.ts'
import { printable } from './report/printable.ts'

// Prompts go to standard error, which leaves standard output to the result.
const output = process.stderr
const MIN_PASSPHRASE = 8

/** Defaults to no, and a no ends the command. */
export async function confirm(question: string): Promise<void> {
  const answer = await askYesNo({ message: printable(question), initialValue: false, output })
  if (answer !== true) throw declined()
}

/** For a question that `--yes` may answer. */
export async function confirmOrdinary(
  { yes, interactive }: Context,
  question: string,
): Promise<void> {
  if (yes) return
  if (interactive) return confirm(question)
  throw new WoolError('DECLINED', {
    problem: `There is no terminal to ask on: ${question}`,
    next: 'Nothing was changed. Add --yes to go ahead.',
  })
}

export async function askPassphrase(context: Context, namespace: string): Promise<string> {
  return fromEnvironment(context) ?? hidden(`Passphrase for ${namespace}`)
}

export async function askNewPassphrase(context: Context, namespace: string): Promise<string> {
  const given = fromEnvironment(context)
  if (given) return given
  const first = await hidden(
    `Choose a passphrase for ${namespace}. Every release will need it.`,
    (text) =>
      text.length < MIN_PASSPHRASE ? `Use at least ${MIN_PASSPHRASE} characters.` : undefined,
  )
  return hidden('Once more', (text) =>
    text === first ? undefined : 'That is not the same passphrase.',
  )
}

function fromEnvironment({ interactive }: Context): string | undefined {
  const given = process.env.WOOL_PASSPHRASE || undefined
  if (given || interactive) return given
  throw new WoolError('PASSPHRASE_NEEDED', {
    problem: "This needs the namespace's passphrase, and there is no terminal to ask on.",
    next: 'Run it in a terminal, or set WOOL_PASSPHRASE.',
  })
}

async function hidden(
  message: string,
  validate?: (text: string) => string | undefined,
): Promise<string> {
  const answer = await password({
    message,
    output,
    clearOnError: true,
    validate: (text) => validate?.(text ?? ''),
  })
  if (isCancel(answer)) throw declined()
  return answer
}

function declined(): WoolError {
  return new WoolError('DECLINED', { problem: 'Nothing was changed.' })
}
