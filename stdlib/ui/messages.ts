import type { AnyElement, EventName } from './tree.ts'

/** An element as it has been drawn. */
export interface Placed {
  readonly element: AnyElement
  readonly parent: Placed | undefined
}

/** It does something of its own when it is pressed. */
export function isControl({ kind }: AnyElement): boolean {
  return /^(?:button|link|label|field|checkbox)$/.test(kind)
}

export function handles({ attributes }: AnyElement, name: EventName): boolean {
  return attributes.some((one) => one.kind === 'event' && one.name === name)
}

/**
 * What `target` says of an event, through every `map` above it. A key goes on up until it is handled,
 * and so does a click, as far as the nearest control.
 */
export function messageFor(target: Placed | undefined, name: EventName, detail?: unknown): unknown {
  let msg: unknown
  let isRising = true
  for (let at = target; at; at = at.parent) {
    for (const one of at.element.attributes) {
      if (msg === undefined) {
        if (isRising && one.kind === 'event' && one.name === name) msg = one.value(detail as never)
      } else if (one.kind === 'map') msg = one.value(msg as never)
    }
    isRising &&= name === 'key' || (name === 'click' && !isControl(at.element))
  }
  return msg
}
