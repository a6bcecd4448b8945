import { setTimeout as sleep } from 'node:timers/promises'
import type { Context } from '../command.ts'

const REDRAW_MS = 150
/** Where there is no terminal, every update is a line of its own. */
const LINE_MS = 2000

/** Shows what `describe` says on standard error until `work` is done. */
export async function withProgress<T>(
  { json }: Context,
  work: Promise<T>,
  describe: () => Promise<string | undefined>,
): Promise<T> {
  if (json) return work
  const { stderr } = process
  const over = new AbortController()
  const show = async (): Promise<void> => {
    for (;;) {
      await sleep(stderr.isTTY ? REDRAW_MS : LINE_MS, undefined, { signal: over.signal })
      const text = await describe()
      if (text && !over.signal.aborted) stderr.write(stderr.isTTY ? `\r\x1b[K${text}` : `${text}\n`)
    }
  }
  show().catch(() => {})
  try {
    return await work
  } finally {
    over.abort()
    if (stderr.isTTY) stderr.write('\r\x1b[K')
  }
}
