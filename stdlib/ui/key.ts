export interface Key {
  /** As a browser names it: `a`, `A`, a space, `Enter`, `Escape`, `ArrowUp`, `F1`. */
  readonly key: string
  readonly ctrl: boolean
  readonly alt: boolean
  readonly shift: boolean
}

/** A text input keeps such a key to itself. */
export function isTyping({ key, ctrl, alt }: Key): boolean {
  const isNamed = /^[A-Z][A-Za-z\d]+$/.test(key)
  return isNamed ? /^(?:Backspace|Delete|ArrowLeft|ArrowRight|Home|End)$/.test(key) : ctrl === alt
}
