import type { Element } from 'wool/ui'
import type { Mounted } from './mounted.ts'

const CONTROLS: Partial<Record<string, string>> = {
  link: 'a',
  image: 'img',
  button: 'button',
  label: 'label',
  field: 'input',
  checkbox: 'input',
}
/** HTML allows no div in these. */
const PHRASING = /^(?:p|a|span|button|label|h\d)$/

/** Empty for what is a text node. */
export function tagOf({ kind, attributes }: Element<unknown>, parent: Mounted | undefined): string {
  if (kind === 'none') return ''
  const isItem = parent?.tag === 'ul'
  if (kind === 'text') {
    // Bare neighbours would run together as one item of the row.
    const around = parent?.element.kind
    return isItem ? 'li' : around === 'row' || around === 'column' ? 'span' : ''
  }
  const control = CONTROLS[kind]
  if (control) return control
  for (const one of attributes) if (one.kind === 'region') return one.name
  if (isItem) return 'li'
  return parent && PHRASING.test(parent.tag) ? 'span' : kind === 'paragraph' ? 'p' : 'div'
}
