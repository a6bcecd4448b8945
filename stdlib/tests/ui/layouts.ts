import { Maybe } from 'wool/core'
import { render } from 'wool/terminal'
import { type Assertion, assert, describe, type Suite } from 'wool/test'
import {
  alignBottom,
  alignRight,
  Border,
  centerX,
  centerY,
  column,
  type Element,
  el,
  Font,
  fill,
  fillPortion,
  height,
  Input,
  image,
  layout,
  link,
  maxWidth,
  none,
  paddingXY,
  paragraph,
  px,
  row,
  spacing,
  text,
  width,
} from 'wool/ui'

const boxed = Border.width(1)

function shows(
  given: string,
  should: string,
  element: Element<unknown>,
  lines: string[],
): Assertion {
  return assert({
    given,
    should,
    actual: () => render(layout([], element), 16),
    expect: lines.join('\n'),
  })
}

export const layouts: Suite = describe('in 16 columns', [
  shows('spacing and none', 'leave one gap', row([spacing(16)], [text`a`, none, text`b`]), [
    'a  b',
  ]),
  shows(
    'a border and padding',
    'draw round it',
    el([boxed, Border.rounded(4), paddingXY(8, 0)], text`a`),
    ['╭───╮', '│ a │', '╰───╯'],
  ),
  shows(
    'portions',
    'share what is left',
    row(
      [width(fill)],
      [el([width(fill), boxed], none), text`x`, el([width(fillPortion(2)), boxed], none)],
    ),
    ['┌───┐x┌────────┐', '└───┘ └────────┘'],
  ),
  shows(
    'a fill with a limit',
    'give the rest to its neighbour',
    row([width(fill)], [el([width(fill), maxWidth(24)], text`a`), el([width(fill)], text`b`)]),
    ['a  b'],
  ),
  shows(
    'alignment in a row',
    'push each group apart',
    row(
      [width(fill)],
      [text`a`, el([centerX], text`b`), el([centerX], text`c`), el([alignRight], text`d`)],
    ),
    ['a    bc        d'],
  ),
  shows(
    'alignment in a column',
    'do the same downwards',
    column([height(px(80))], [el([centerY], text`a`), el([alignBottom], text`b`)]),
    ['', 'a', '', '', 'b'],
  ),
  shows(
    'a row that is too long',
    'wrap its longest text',
    row([spacing(8)], [text`Note:`, text`wool comes from sheep`]),
    ['Note: wool comes', '      from sheep'],
  ),
  shows(
    'a paragraph',
    'wrap its parts as one',
    paragraph(
      [width(fill), Font.center],
      [text`See `, link([], { url: '/', label: text`the other page` }), text`.`],
    ),
    [' See the other', '     page.'],
  ),
  shows('a word longer than a line', 'break it', text('x'.repeat(18)), ['x'.repeat(16), 'xx']),
  shows(
    'wide and joined characters',
    'keep the border straight',
    el([boxed], text('羊e\u0301🐑')),
    ['┌─────┐', '│羊e\u0301🐑│', '└─────┘'],
  ),
  shows('an escape sequence in text', 'show it and not send it', text('\x1b[2J\x07'), [
    '\uFFFD[2J\uFFFD',
  ]),
  shows(
    'inputs and an image',
    'show each with its label',
    column(
      [],
      [
        Input.button([], { onPress: Maybe.just(1), label: text`Go` }),
        Input.checkbox([], { onChange: () => 1, checked: true, label: text`Sure` }),
        Input.text([], { onChange: () => 1, text: 'abc', type: 'password', label: text`Secret` }),
        Input.text([], {
          onChange: () => 1,
          text: '',
          placeholder: 'Find',
          label: Input.labelHidden('Search'),
        }),
        image([], { src: 'a.png', description: 'A ewe' }),
      ],
    ),
    ['[ Go ]', '[x] Sure', 'Secret', '•••', 'Find', '[A ewe]'],
  ),
])
