import type { Maybe } from 'wool/core'
import {
  type AnyAttribute,
  type Element,
  element,
  event,
  flag,
  type MsgOf,
  property,
} from './tree.ts'

export interface ButtonOptions<Msg> {
  /** With nothing, the button is disabled. */
  onPress: Maybe<Msg>
  label: Element
}

export interface TextOptions<Msg> {
  onChange: (text: string) => Msg
  text: string
  /** Shown above it. `labelHidden` is for one that only a screen reader needs. */
  label: Element
  placeholder?: string
  type?: 'text' | 'password' | 'email' | 'search'
}

export interface CheckboxOptions<Msg> {
  onChange: (checked: boolean) => Msg
  checked: boolean
  label: Element
}

export function button<A extends AnyAttribute = never, Msg = never>(
  attributes: readonly A[],
  { onPress, label }: ButtonOptions<Msg>,
): Element<MsgOf<A> | Msg> {
  const own =
    onPress.tag === 'Just' ? event('click', () => onPress.args[0]) : property('disabled', '')
  return element('button', [own, ...attributes], [label])
}

export function text<A extends AnyAttribute = never, Msg = never>(
  attributes: readonly A[],
  { onChange, text: value, label, placeholder, type = 'text' }: TextOptions<Msg>,
): Element<MsgOf<A> | Msg> {
  const own = [
    event('input', onChange),
    ...(placeholder ? [property('placeholder', placeholder)] : []),
    property('type', type),
  ]
  const field = element(
    'field',
    [...own, ...attributes.filter((one) => !isPlacing(one))],
    [],
    value,
  )
  return element('label', attributes.filter(isPlacing), [label, field])
}

export function checkbox<A extends AnyAttribute = never, Msg = never>(
  attributes: readonly A[],
  { onChange, checked, label }: CheckboxOptions<Msg>,
): Element<MsgOf<A> | Msg> {
  const own = [event('input', onChange), property('type', 'checkbox')]
  const isForBox = ({ kind }: AnyAttribute): boolean => kind === 'event' || kind === 'property'
  const box = element('checkbox', [...own, ...attributes.filter(isForBox)], [], checked ? 'x' : '')
  const rest = attributes.filter((one) => !isForBox(one))
  return element('label', [flag('beside'), ...rest], [box, label])
}

export function labelHidden(label: string): Element {
  return element('el', [flag('unseen')], [element('text', [], [], label)])
}

/** These are about an input and its label together. */
function isPlacing({ kind, name }: AnyAttribute): boolean {
  return kind === 'flag' || kind === 'region' || /^(?:m..-)?width$|^gap$/.test(name)
}
