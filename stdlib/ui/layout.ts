import {
  type AnyAttribute,
  type AnyElement,
  type Attribute,
  type Element,
  element,
  type Layout,
  type MsgOf,
  property,
} from './tree.ts'

const NOTHING: readonly never[] = []
const SAFE_SCHEMES = /^(?:https?|mailto|tel|blob):|^data:image\//i

/** Takes up no room, and no spacing. */
export const none: Element = /* @__PURE__ */ element('none', NOTHING, NOTHING)

/** `text('Hello')`, or as a tag: text`Hello, ${name}`. It is never read as markup. */
export function text(content: string | number): Element
export function text(parts: TemplateStringsArray, ...values: readonly unknown[]): Element
export function text(
  content: string | number | TemplateStringsArray,
  ...values: unknown[]
): Element {
  const whole = typeof content === 'object' ? String.raw({ raw: content }, ...values) : `${content}`
  return element('text', NOTHING, NOTHING, whole)
}

/** The root of a view. It fills the window. */
export function layout<A extends AnyAttribute = never, C extends AnyElement = never>(
  attributes: readonly A[],
  child: C,
): Layout<MsgOf<A | C>> {
  return element('layout', attributes, [child])
}

export function el<A extends AnyAttribute = never, C extends AnyElement = never>(
  attributes: readonly A[],
  child: C,
): Element<MsgOf<A | C>> {
  return element('el', attributes, [child])
}

export function row<A extends AnyAttribute = never, C extends AnyElement = never>(
  attributes: readonly A[],
  children: readonly C[],
): Element<MsgOf<A | C>> {
  return element('row', attributes, children)
}

export function column<A extends AnyAttribute = never, C extends AnyElement = never>(
  attributes: readonly A[],
  children: readonly C[],
): Element<MsgOf<A | C>> {
  return element('column', attributes, children)
}

/** Its children run on, and wrap, as one text. */
export function paragraph<A extends AnyAttribute = never, C extends AnyElement = never>(
  attributes: readonly A[],
  children: readonly C[],
): Element<MsgOf<A | C>> {
  return element('paragraph', attributes, children)
}

export function link<A extends AnyAttribute = never>(
  attributes: readonly A[],
  { url, label }: { url: string; label: Element },
): Element<MsgOf<A>> {
  return element('link', [...address('href', url), ...attributes], [label])
}

// For a link. With either, the browser follows it, and no router does.
export const newTab: Attribute = /* @__PURE__ */ property('target', '_blank')
export const download: Attribute = /* @__PURE__ */ property('download', '')

/** A terminal shows the description, as a screen reader does. An empty one marks a decoration. */
export function image<A extends AnyAttribute = never>(
  attributes: readonly A[],
  { src, description }: { src: string; description: string },
): Element<MsgOf<A>> {
  const own = [...address('src', src), property('alt', description)]
  return element('image', [...own, ...attributes], NOTHING)
}

/** Turns the messages of a part into those of the whole. */
export function map<From, To>(wrap: (msg: From) => To, inner: Element<From>): Element<To> {
  const attributes = [...inner.attributes, { kind: 'map', name: 'map', value: wrap } as const]
  return element(inner.kind, attributes, inner.children, inner.text, inner.keys)
}

/** One that could run code, as `javascript:` does, leads nowhere. Browsers skip blanks within a scheme. */
function address(name: string, url: string): AnyAttribute[] {
  const bare = url.replace(/[\p{Cc} ]/gu, '')
  return /^[a-z][\w+.-]*:/i.test(bare) && !SAFE_SCHEMES.test(bare) ? [] : [property(name, url)]
}
