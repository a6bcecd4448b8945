import type { Element, Parents, Root } from 'hast'
import { fromHtml } from 'hast-util-from-html'
import { type Schema, sanitize } from 'hast-util-sanitize'
import { marked } from 'marked'

const MOST_LEVELS = 64
const MOST_ELEMENTS = 50_000

/** Nothing that loads, styles, takes a name or takes input. `img` is replaced before it is shown. */
const SCHEMA: Schema = {
  tagNames: `a b blockquote br code dd del details div dl dt em h1 h2 h3 h4 h5 h6 hr i img input ins
    kbd li ol p pre s samp span strong sub summary sup table tbody td tfoot th thead tr ul var`.split(
    /\s+/,
  ),
  attributes: {
    a: ['href'],
    img: ['alt'],
    input: ['checked', ['type', 'checkbox']],
    ol: ['start'],
    details: ['open'],
    td: ['colSpan', 'rowSpan', 'align'],
    th: ['colSpan', 'rowSpan', 'align'],
  },
  protocols: { href: ['http', 'https', 'mailto'] },
  required: { input: { type: 'checkbox', disabled: true } },
  strip: ['script', 'style', 'svg', 'math', 'template', 'iframe', 'object', 'textarea', 'select'],
}

/**
 * A README as a tree of harmless elements. The browser's own parser never sees it, so there is no
 * second reading for it to differ in. Throws if it is too deep or too large to show.
 */
export function safeTree(markdown: string): Root {
  const html = marked.parse(markdown, { async: false })
  const tree = sanitize(fromHtml(html, { fragment: true }), SCHEMA) as Root
  let elements = 0
  const walk = (parent: Parents, level: number): void => {
    for (const child of parent.children) {
      child.position = undefined
      if (child.type !== 'element') continue
      if (level > MOST_LEVELS || ++elements > MOST_ELEMENTS) throw new Error('Too intricate.')
      adapt(child)
      walk(child, level + 1)
    }
  }
  walk(tree, 1)
  return tree
}

function adapt(element: Element): void {
  const { tagName, properties } = element
  // The page has its own h1.
  if (/^h[1-5]$/.test(tagName)) element.tagName = `h${Number(tagName[1]) + 1}`
  if (tagName !== 'img') return
  element.tagName = 'span'
  element.properties = { className: ['image'], title: 'Images are not loaded' }
  element.children = [{ type: 'text', value: String(properties.alt || 'image') }]
}
