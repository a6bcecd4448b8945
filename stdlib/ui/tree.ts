/** What a view returns: plain data, which wool/browser and wool/terminal each draw in their own way. */

export type Kind =
  | 'none'
  | 'text'
  | 'layout'
  | 'el'
  | 'row'
  | 'column'
  | 'paragraph'
  | 'link'
  | 'image'
  | 'button'
  | 'label'
  | 'field'
  | 'checkbox'

export type EventName = 'click' | 'input' | 'key' | 'focus' | 'blur'

/** Styles and properties have the names that CSS and HTML give them. A flag is a class. */
export type Attribute<Msg = never> =
  | { readonly kind: 'style' | 'property'; readonly name: string; readonly value: string }
  | { readonly kind: 'flag'; readonly name: string; readonly value: number }
  | { readonly kind: 'region'; readonly name: string; readonly value?: undefined }
  | Handler<'event', EventName, Msg | undefined>
  | Handler<'map', 'map', Msg>

interface Handler<Sort, Name, Gives> {
  readonly kind: Sort
  readonly name: Name
  readonly value: (detail: never) => Gives
}

export interface Element<Msg = never> {
  readonly kind: Kind
  readonly attributes: readonly Attribute<Msg>[]
  readonly children: readonly Element<Msg>[]
  /** Of a text, or what a field holds. A ticked checkbox has some. */
  readonly text: string
  /** One for each child, if it is keyed. */
  readonly keys: readonly (string | number)[] | undefined
}

export type Layout<Msg = never> = Element<Msg>

export type AnyAttribute = Attribute<unknown>
export type AnyElement = Element<unknown>

/** The messages of some elements and attributes. Inferring those, and then this, lets neighbours send different ones. */
export type MsgOf<T> =
  T extends Element<infer Msg>
    ? Msg
    : T extends Handler<'event', EventName, infer Msg>
      ? Exclude<Msg, undefined>
      : T extends Handler<'map', 'map', infer Msg>
        ? Msg
        : never

/** Every element has the same fields in the same order, which keeps the code that reads them fast. */
export function element<Msg>(
  kind: Kind,
  attributes: readonly AnyAttribute[],
  children: readonly AnyElement[],
  text = '',
  keys?: AnyElement['keys'],
): Element<Msg> {
  return { kind, attributes, children, text, keys } as Element<Msg>
}

export function style(name: string, value: string): Attribute {
  return { kind: 'style', name, value }
}

export function property(name: string, value: string): Attribute {
  return { kind: 'property', name, value }
}

export function flag(name: string, value = 1): Attribute {
  return { kind: 'flag', name, value }
}

/** A handler that gives undefined lets the event pass. */
export function event<Msg>(
  name: EventName,
  value: (detail: never) => Msg | undefined,
): Attribute<Msg> {
  return { kind: 'event', name, value }
}
