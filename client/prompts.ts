import { confirm as askYesNo, isCancel, multiselect, password } from '@clack/prompts'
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

export async function askNewPassphrase(
  context: Context,
  namespace: string,
  variable?: string,
): Promise<string> {
  const given = fromEnvironment(context, variable)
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

export async function askRecoveryKey(context: Context, namespace: string): Promise<string> {
  return (
    fromEnvironment(context, 'WOOL_RECOVERY_KEY', 'recovery key') ??
    hidden(`Recovery key of ${namespace}`)
  )
}

export async function pickMany<T extends object>(
  question: string,
  rows: { value: T; label: string }[],
  initialValues: T[],
): Promise<T[]> {
  const options = rows.map(({ label }, value) => ({ value, label: printable(label) }))
  const initial = rows.flatMap(({ value }, i) => (initialValues.includes(value) ? [i] : []))
  const answer = await multiselect({
    message: question,
    options,
    initialValues: initial,
    required: false,
    output,
  })
  if (isCancel(answer)) throw declined()
  return rows.flatMap(({ value }, i) => (answer.includes(i) ? [value] : []))
}

function fromEnvironment(
  { interactive }: Context,
  variable = 'WOOL_PASSPHRASE',
  what = 'passphrase',
): string | undefined {
  const given = process.env[variable] || undefined
  if (given || interactive) return given
  throw new WoolError('PASSPHRASE_NEEDED', {
    problem: `This needs the namespace's ${what}, and there is no terminal to ask on.`,
    next: `Run it in a terminal, or set ${variable}.`,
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
