import {
  type Behaviour,
  type Host,
  type Key,
  type Layout,
  type Next,
  type Size,
  startLoop,
} from 'wool/ui'
import { CELL } from './look.ts'
import { Page } from './page.ts'
import { openTerminal } from './terminal.ts'

export interface Ending<Model> {
  model: Model
  exitCode: number
}

/** Runs a program on the whole screen, until it asks to exit. */
export async function runSession<Model, Msg>(
  first: Next<Model, Msg>,
  program: Behaviour<Model, Msg> & { view: (model: Model) => Layout<Msg> },
): Promise<Ending<Model>> {
  const { stdout } = process
  const keyListeners = new Set<(key: Key) => void>()
  const sizeListeners = new Set<(size: Size) => void>()
  let model: Model
  let isDue = false

  // A terminal that has not been told its size says 0.
  const cells = (): [number, number] => [stdout.columns || 80, stdout.rows || 24]
  const size = (): Size => ({
    width: cells()[0] * CELL.width,
    height: cells()[1] * CELL.height,
  })
  const redraw = (): void => {
    if (isDue) return
    isDue = true
    queueMicrotask(() => {
      isDue = false
      terminal.show(page.frame(...cells(), stdout.getColorDepth()))
    })
  }
  const page = new Page(
    () => program.view(model),
    (msg) => loop.send(msg as Msg),
  )
  const terminal = openTerminal(
    (key) => {
      if (!page.press(key)) {
        for (const emit of [...keyListeners]) emit(key)
        page.navigate(key)
      }
      redraw()
    },
    () => {
      for (const emit of [...sizeListeners]) emit(size())
      redraw()
    },
  )

  let end: (ending: Ending<Model>) => void
  const ended = new Promise<Ending<Model>>((resolve) => {
    end = resolve
  })
  const host: Host = {
    onKey: (emit) => join(keyListeners, emit),
    onResize(emit) {
      emit(size())
      return join(sizeListeners, emit)
    },
    focus: (id) =>
      queueMicrotask(() => {
        page.focus(id)
        redraw()
      }),
    exit(exitCode) {
      terminal.close()
      end({ model, exitCode })
    },
  }
  const loop = startLoop(first, program, host, (next) => {
    model = next
    page.outdate()
    redraw()
  })
  return ended.finally(loop.stop)
}

function join<T>(listeners: Set<T>, listener: T): () => void {
  listeners.add(listener)
  return () => listeners.delete(listener)
}
