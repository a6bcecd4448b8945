/** What a terminal sends for each key, after xterm's "Control Sequences". */
import type { Key } from 'wool/ui'

const ESCAPE = '\x1b'
/** After the escape: CSI or SS3, parameters, and a last character. */
const SEQUENCE = /^(?:\[|O)([\d;<?]*)([@-~])/
const UNFINISHED = /^\[[\d;<?]+$/

const BY_LETTER: Partial<Record<string, string>> = {
  A: 'ArrowUp',
  B: 'ArrowDown',
  C: 'ArrowRight',
  D: 'ArrowLeft',
  H: 'Home',
  F: 'End',
  P: 'F1',
  Q: 'F2',
  R: 'F3',
  S: 'F4',
  Z: 'Tab',
  M: 'Enter',
}
const BY_NUMBER: Partial<Record<string, string>> = {
  1: 'Home',
  2: 'Insert',
  3: 'Delete',
  4: 'End',
  5: 'PageUp',
  6: 'PageDown',
  7: 'Home',
  8: 'End',
  ...Object.fromEntries(
    [11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24].map((code, at) => [code, `F${at + 1}`]),
  ),
}
const BY_CONTROL: Partial<Record<string, string>> = {
  '\r': 'Enter',
  '\n': 'Enter',
  '\t': 'Tab',
  '\x7f': 'Backspace',
  '\b': 'Backspace',
  [ESCAPE]: 'Escape',
}

/** `rest` is the start of a sequence, to put before what comes next. One that is not known is skipped. */
export function decodeKeys(input: string): { keys: Key[]; rest: string } {
  const keys: Key[] = []
  for (let at = 0; at < input.length; ) {
    const after = input[at] === ESCAPE ? input.slice(at + 1, at + 32) : ''
    if (UNFINISHED.test(after) && at + 1 + after.length === input.length)
      return { keys, rest: input.slice(at) }
    const [whole, parameters = '', last = ''] = SEQUENCE.exec(after) ?? []
    if (whole) {
      keys.push(...named(parameters, last))
      at += 1 + whole.length
    } else {
      const alt = after !== '' && after[0] !== ESCAPE
      const character = String.fromCodePoint(input.codePointAt(at + Number(alt)) as number)
      keys.push(typed(character, alt))
      at += Number(alt) + character.length
    }
  }
  return { keys, rest: '' }
}

function named(parameters: string, last: string): Key[] {
  const [code = '', modifiers = '1'] = parameters.split(';')
  const key = last === '~' ? BY_NUMBER[code] : BY_LETTER[last]
  const has = (bit: number): boolean => ((Number(modifiers) - 1) & bit) !== 0
  return key ? [{ key, ctrl: has(4), alt: has(2), shift: has(1) || last === 'Z' }] : []
}

function typed(character: string, alt: boolean): Key {
  const name = BY_CONTROL[character]
  const ctrl = !name && character < ' '
  const letter = String.fromCharCode(character.charCodeAt(0) + 64).toLowerCase()
  const key = name ?? (ctrl ? letter : character)
  return { key, ctrl, alt, shift: character !== character.toLowerCase() }
}
