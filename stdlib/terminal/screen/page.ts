import { type EventName, handles, isTyping, type Key, type Layout, messageFor } from 'wool/ui'
import { arrange } from './arrange.ts'
import { allIn, type Box, boxOf } from './box.ts'
import { Canvas } from './canvas.ts'
import { edit } from './editing.ts'
import { type Frame, frameOf } from './frame.ts'
import type { Depth } from './pen.ts'

/** A view with what a browser would keep for it: the focus, the caret, and how far it is scrolled. */
export class Page {
  private root: Box | undefined
  private stops: Box[] = []
  private focused: Box | undefined
  private fromEnd = 0
  private top = 0
  private rows = 1
  private isFollowingFocus = true
  private isStale = true

  constructor(
    private readonly view: () => Layout<unknown>,
    private readonly send: (msg: unknown) => void,
  ) {}

  /** The model has changed. */
  outdate(): void {
    this.isStale = true
  }

  frame(columns: number, rows: number, depth: Depth): Frame {
    const root = this.refresh()
    const { focused, fromEnd } = this
    arrange(root, columns, rows)
    if (focused && this.isFollowingFocus) {
      const isFirst = focused === this.stops[0]
      const least = Math.max(isFirst ? 0 : this.top, focused.y + focused.height - rows)
      this.top = Math.min(least, focused.y)
    }
    this.top = Math.max(Math.min(this.top, root.height - rows), 0)
    this.rows = rows
    return frameOf(root, { canvas: new Canvas(columns, this.top, rows), depth, focused, fromEnd })
  }

  focus(id: string): void {
    this.refresh()
    this.moveTo(this.stops.find(({ look }) => look.said.get('id') === id))
  }

  /** Whether an element has used the key. */
  press(key: Key): boolean {
    const root = this.refresh()
    const target = this.focused ?? root
    const { kind, text } = target.element
    if (kind === 'field' && isTyping(key)) {
      const edited = edit({ text, fromEnd: this.fromEnd }, key.key)
      this.fromEnd = edited.fromEnd
      this.isFollowingFocus = true
      if (edited.text !== text) this.tell(target, 'input', edited.text)
      return true
    }
    if (this.tell(target, 'key', key)) return true
    if (kind === 'field' || (key.key !== 'Enter' && key.key !== ' ')) return false
    return kind === 'checkbox' ? this.tell(target, 'input', !text) : this.tell(target, 'click')
  }

  /** Tab goes round. The arrows stop at the ends, and scroll from there. */
  navigate({ key, shift }: Key): void {
    this.refresh()
    const { stops, focused, rows } = this
    const at = focused ? stops.indexOf(focused) : 0
    const step = /^(?:ArrowUp|ArrowLeft|PageUp)$/.test(key) || (key === 'Tab' && shift) ? -1 : 1
    if (key === 'Tab') this.moveTo(stops.at((at + step) % stops.length))
    else if (key.startsWith('Arrow') && stops[at + step]) this.moveTo(stops[at + step])
    else if (/^(?:Arrow|Page)(?:Up|Down)$/.test(key)) {
      this.top += step * (key.startsWith('Page') ? Math.max(rows - 1, 1) : 1)
      this.isFollowingFocus = false
    }
  }

  private moveTo(box: Box | undefined): void {
    const left = this.focused
    if (!box) return
    this.isFollowingFocus = true
    if (box === left) return
    this.focused = box
    this.fromEnd = 0
    this.tell(left, 'blur')
    this.tell(box, 'focus')
  }

  /** If what had the focus has gone, what is now in its place has it. */
  private refresh(): Box {
    if (this.root && !this.isStale) return this.root
    const { focused } = this
    const place = focused ? this.stops.indexOf(focused) : 0
    this.isStale = false
    this.root = boxOf(this.view())
    this.stops = allIn(this.root).filter(takesFocus)
    const same = this.stops.find(({ path }) => path === focused?.path)
    this.focused = same ?? this.stops[place] ?? this.stops.at(-1)
    if (!same) this.fromEnd = 0
    return this.root
  }

  private tell(box: Box | undefined, name: EventName, detail?: unknown): boolean {
    const msg = messageFor(box, name, detail)
    if (msg !== undefined) this.send(msg)
    return msg !== undefined
  }
}

function takesFocus({ element, look }: Box): boolean {
  const names = ['click', 'input', 'focus'] as const
  return !look.said.has('disabled') && names.some((name) => handles(element, name))
}
