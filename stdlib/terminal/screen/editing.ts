import { glyphsOf } from './glyphs.ts'

/** The caret is counted from the end, where it stays put if `update` changes or refuses what was typed. */
export interface Editing {
  text: string
  fromEnd: number
}

export function edit({ text, fromEnd }: Editing, key: string): Editing {
  const before = glyphsOf(text)
  const after = before.splice(Math.max(before.length - fromEnd, 0))
  if (key === 'Backspace') before.pop()
  else if (key === 'Delete') after.shift()
  else if (key === 'ArrowLeft') after.unshift(...before.splice(-1))
  else if (key === 'ArrowRight') before.push(...after.splice(0, 1))
  else if (key === 'Home') return { text, fromEnd: before.length + after.length }
  else if (key === 'End') return { text, fromEnd: 0 }
  else before.push(key)
  return { text: before.join('') + after.join(''), fromEnd: after.length }
}
