/** The part of a running program that is the same everywhere: messages, commands and subscriptions. */
import type { Cmd, Sub } from '../index.ts'
import type { Key } from '../key.ts'
import { none } from './cmd.ts'
import type { Size } from './window.ts'

/** A model, with or without a command. */
export type Next<Model, Msg> = Model | readonly [Model, Cmd<Msg>]

export interface Behaviour<Model, Msg> {
  update: (msg: Msg, model: Model) => Next<NoInfer<Model>, NoInfer<Msg>>
  subscriptions?: (model: Model) => Sub<NoInfer<Msg>>
}

/** What a command or subscription may ask of the browser or terminal. */
export interface Host {
  onKey(emit: (key: Key) => void): () => void
  onResize(emit: (size: Size) => void): () => void
  focus(id: string): void
  /** Only a terminal has it. */
  exit?(code: number): void
}

export interface Loop<Msg> {
  send(msg: Msg): void
  stop(): void
}

export function unpack<Model, Msg>(next: Next<Model, Msg>): readonly [Model, Cmd<Msg>] {
  const hasCommand = Array.isArray(next) && next.length === 2 && next[1]?.kind === 'cmd'
  return hasCommand ? (next as [Model, Cmd<Msg>]) : [next as Model, none]
}

/** `show` is told of every model. Messages are taken one at a time, in the order in which they came. */
export function startLoop<Model, Msg>(
  first: Next<Model, Msg>,
  { update, subscriptions }: Behaviour<Model, Msg>,
  host: Host,
  show: (model: Model) => void,
): Loop<Msg> {
  const steps: (() => Next<Model, Msg>)[] = []
  const listening = new Map<string, () => void>()
  let [model] = unpack(first)
  let sources: Sub<Msg> = []
  let [isBusy, isStopped] = [false, false]

  const emit = (key: string, detail: unknown): void => {
    for (const source of sources) {
      const msg = source.key === key ? source.toMsg(detail as never) : undefined
      if (msg !== undefined) send(msg)
    }
  }
  const subscribe = (wanted: Sub<Msg>): void => {
    sources = wanted
    for (const [key, stop] of listening)
      if (!wanted.some((source) => source.key === key) && listening.delete(key)) stop()
    for (const { key, listen } of wanted) {
      const hear = (detail: unknown): void => emit(key, detail)
      if (!listening.has(key)) listening.set(key, listen(hear, host))
    }
  }
  const take = (step: () => Next<Model, Msg>): void => {
    if (isStopped) return
    steps.push(step)
    if (isBusy) return
    isBusy = true
    try {
      for (let next = steps.shift(); next && !isStopped; next = steps.shift()) {
        const [changed, command] = unpack(next())
        model = changed
        show(model)
        subscribe(subscriptions?.(model) ?? [])
        command.run(send, host)
      }
    } finally {
      isBusy = false
    }
  }
  const send = (msg: Msg): void => take(() => update(msg, model))
  const stop = (): void => {
    isStopped = true
    subscribe([])
  }
  take(() => first)
  return { send, stop }
}
