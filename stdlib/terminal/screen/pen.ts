/** Colours and fonts, as escape sequences. */
import type { Box } from './box.ts'

/** How many bits of colour the terminal has: 1, 4, 8 or 24. With 0 it is no terminal, and gets plain text. */
export type Depth = number

export interface Pen {
  /** The parameters of one SGR sequence. */
  readonly codes: string
  readonly link: string
}

export const PLAIN: Pen = { codes: '', link: '' }

/** `colorFrom` is the style that gives the colour, if the box itself has it. */
export function penOf(box: Box, focused: Box | undefined, depth: Depth, colorFrom = 'color'): Pen {
  if (depth === 0) return PLAIN
  const line: Box[] = []
  for (let at: Box | undefined = box; at; at = at.parent) line.push(at)
  const nearest = (name: string): string =>
    line.find(({ look }) => look.said.has(name))?.look.said.get(name) ?? ''
  const { kind, text } = box.element
  const decoration = nearest('text-decoration')
  const isHeading = line.some(({ look }) => /^h\d/.test(look.said.get('region') ?? ''))
  const isText = colorFrom === 'color'
  const fonts = [
    (isHeading || nearest('font-weight')) && 1,
    (line.some(({ look }) => look.said.has('disabled')) || (kind === 'field' && !text)) && 2,
    nearest('font-style') && 3,
    (decoration === 'underline' || nearest('href') || kind === 'field') && 4,
    // A field shows that it has the focus by the cursor.
    focused && focused.element.kind !== 'field' && line.includes(focused) && 7,
    decoration === 'line-through' && 9,
  ]
  const codes = [
    ...(isText ? fonts : []),
    colorCode(
      box.look.said.get(colorFrom) ?? (nearest('color') || against(nearest('background-color'))),
      30,
      depth,
    ),
    colorCode(nearest('background-color'), 40, depth),
  ]
  const href = isText && /^[a-z]+:/i.test(nearest('href')) ? nearest('href') : ''
  const link = href.replace(/[^!-~]/gu, (one) =>
    Buffer.from(one).toString('hex').replace(/../g, '%$&'),
  )
  return { codes: codes.filter(Boolean).join(';'), link }
}

/** What changes one pen for another. A link is OSC 8. */
export function change(from: Pen, to: Pen): string {
  const codes = from.codes === to.codes ? '' : `\x1b[0${to.codes && `;${to.codes}`}m`
  return from.link === to.link ? codes : `${codes}\x1b]8;;${to.link}\x1b\\`
}

/** The terminal's own colour for text could be the very one of the background. */
function against(background: string): string {
  const levels = levelsOf(background)
  if (!levels) return ''
  return levels[0] * 0.3 + levels[1] * 0.6 + levels[2] * 0.1 > 110 ? '#000' : '#fff'
}

function levelsOf(color: string): [red: number, green: number, blue: number] | undefined {
  const long = color.replace(/^#(.)(.)(.).?$/, '#$1$1$2$2$3$3')
  if (!/^#[\da-f]{6}(?:[\da-f]{2})?$/i.test(long)) return undefined
  const [red = 0, green = 0, blue = 0] = Buffer.from(long.slice(1), 'hex')
  return [red, green, blue]
}

function colorCode(color: string, base: 30 | 40, depth: Depth): string {
  const levels = levelsOf(color)
  if (!levels || depth < 4) return ''
  const [red, green, blue] = levels
  if (depth >= 24) return `${base + 8};2;${red};${green};${blue}`
  const step = (level: number, top: number): number => Math.round((level / 255) * top)
  if (depth < 8) return `${base + step(red, 1) + 2 * step(green, 1) + 4 * step(blue, 1)}`
  return `${base + 8};5;${16 + 36 * step(red, 5) + 6 * step(green, 5) + step(blue, 5)}`
}
