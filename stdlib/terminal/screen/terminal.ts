import type { Key } from 'wool/ui'
import type { Frame } from './frame.ts'
import { decodeKeys } from './keys.ts'

/** The other screen, with no cursor, and no wrapping in case a glyph is wider than it was taken to be. */
const ENTER = '\x1b[?1049h\x1b[?25l\x1b[?7l'
const LEAVE = '\x1b[0m\x1b[?7h\x1b[?25h\x1b[?1049l'
const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGTERM: 15 }

export interface Terminal {
  show(frame: Frame): void
  /** Puts all back as it was. */
  close(): void
}

/** Takes over the terminal until it is closed, which it is however the program ends. */
export function openTerminal(onKey: (key: Key) => void, onResize: () => void): Terminal {
  const { stdin, stdout } = process
  const undo: (() => void)[] = []
  let shown: string[] = []
  let unread = ''

  const listen = (
    emitter: NodeJS.EventEmitter,
    name: string,
    listener: (data: string) => void,
  ): void => {
    emitter.on(name, listener)
    undo.push(() => emitter.off(name, listener))
  }
  const close = (): void => {
    for (const step of undo.splice(0).reverse()) step()
  }
  const endBy = (signal: number): never => process.exit(128 + signal)

  stdin.setRawMode(true).setEncoding('utf8').resume()
  stdout.write(ENTER)
  undo.push(() => {
    stdout.write(LEAVE)
    stdin.setRawMode(false).pause()
  })
  listen(process, 'exit', close)
  // Before the error is printed, or it would go with the other screen.
  listen(process, 'uncaughtExceptionMonitor', close)
  for (const [name, signal] of Object.entries(SIGNALS)) listen(process, name, () => endBy(signal))
  listen(stdin, 'end', () => endBy(SIGNALS.SIGHUP))
  listen(stdin, 'data', (text) => {
    const { keys, rest } = decodeKeys(unread + text)
    unread = rest
    for (const key of keys) {
      // In raw mode it is no signal.
      if (key.ctrl && key.key === 'c') endBy(SIGNALS.SIGINT)
      if (undo.length > 0) onKey(key)
    }
  })
  listen(stdout, 'resize', () => {
    shown = []
    onResize()
  })

  const show = ({ lines, cursor }: Frame): void => {
    if (undo.length === 0) return
    const changes = lines.map((line, y) => (line === shown[y] ? '' : `${at(0, y)}\x1b[2K${line}`))
    const isSeen = cursor && cursor.y >= 0 && cursor.y < lines.length
    stdout.write(
      `\x1b[?25l${changes.join('')}${isSeen ? `${at(cursor.x, cursor.y)}\x1b[?25h` : ''}`,
    )
    shown = lines
  }
  return { show, close }
}

function at(x: number, y: number): string {
  return `\x1b[${y + 1};${x + 1}H`
}
