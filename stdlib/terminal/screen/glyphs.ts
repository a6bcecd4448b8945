/** Text as a terminal counts it. */

const SEGMENTER = new Intl.Segmenter()
/** Unicode's East Asian Wide and Fullwidth blocks, and what is shown as an emoji. */
const WIDE =
  /^[\u1100-\u115F\u2E80-\u303E\u3041-\uA4CF\uAC00-\uD7A3\uF900-\uFAFF\uFE30-\uFE6F\uFF01-\uFF60\uFFE0-\uFFE6\u{20000}-\u{3FFFD}]|^\p{Emoji_Presentation}|\uFE0F/u
const UNSEEN = /^[\p{Mn}\p{Me}\p{Cf}]+$/u

/** What a person would call its characters. */
export function glyphsOf(text: string): string[] {
  if (/^[ -~]*$/.test(text)) return text.split('')
  return Array.from(SEGMENTER.segment(text), ({ segment }) => segment)
}

export function widthOf(glyph: string): number {
  return UNSEEN.test(glyph) ? 0 : WIDE.test(glyph) ? 2 : 1
}

/** No text can move the cursor or talk to the terminal. Line feeds stay. */
export function harmless(text: string): string {
  return text
    .replace(/\r\n/g, '\n')
    .replace(/\t/g, '    ')
    .replace(/[^\P{Cc}\n]/gu, '\uFFFD')
}
