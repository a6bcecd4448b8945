/** What a part of the page is. Each gives an el, row, column or paragraph the HTML element for that. */
import { type Attribute, property } from '../tree.ts'

function region(name: string): Attribute {
  return { kind: 'region', name }
}

/** A terminal shows it in bold. */
export function heading(level: 1 | 2 | 3 | 4 | 5 | 6): Attribute {
  return region(`h${level}`)
}

export const mainContent: Attribute = /* @__PURE__ */ region('main')
export const navigation: Attribute = /* @__PURE__ */ region('nav')
export const header: Attribute = /* @__PURE__ */ region('header')
export const footer: Attribute = /* @__PURE__ */ region('footer')
export const aside: Attribute = /* @__PURE__ */ region('aside')
export const list: Attribute = /* @__PURE__ */ region('ul')
export const listItem: Attribute = /* @__PURE__ */ region('li')

/** A screen reader reads out what changes in it. */
export const announce: Attribute = /* @__PURE__ */ property('aria-live', 'polite')

/** What a screen reader calls it, in place of its text. */
export function description(text: string): Attribute {
  return property('aria-label', text)
}
