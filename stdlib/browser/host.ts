import { type Host, isTyping } from 'wool/ui'
import { isPress, keyOf } from './dom/events.ts'

export const host: Host = {
  onKey: (emit) =>
    listen('keydown', (event) => {
      const key = keyOf(event)
      const isOn = (selector: string): boolean => !!(event.target as Element).matches?.(selector)
      const isUsed = isOn('.field') ? isTyping(key) : isPress(key) && isOn('a,button,input')
      if (!isUsed && !event.defaultPrevented) emit(key)
    }),
  onResize(emit) {
    const tell = (): void => emit({ width: innerWidth, height: innerHeight })
    tell()
    return listen('resize', tell)
  },
  // The view is drawn in a microtask too, and that was queued first.
  focus: (id) => queueMicrotask(() => document.getElementById(id)?.focus()),
}

function listen<Name extends keyof WindowEventMap>(
  name: Name,
  listener: (event: WindowEventMap[Name]) => void,
): () => void {
  addEventListener(name, listener)
  return () => removeEventListener(name, listener)
}
