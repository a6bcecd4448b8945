import { Maybe } from 'wool/core'
import { assert, describe, type Suite } from 'wool/test'
import {
  Cmd,
  type Element,
  Events,
  el,
  type Host,
  Input,
  link,
  map,
  messageFor,
  type Next,
  type Placed,
  Sub,
  startLoop,
  text,
} from 'wool/ui'

const host: Host = { onKey: () => () => {}, onResize: () => () => {}, focus() {} }
const label = text`a`

function deepest(element: Element<unknown>, parent?: Placed): Placed {
  const [child] = element.children
  return child ? deepest(child, { element, parent }) : { element, parent }
}

function inOrder(): string[] {
  const seen: string[] = []
  const say = (msg: string): Cmd<string> => Cmd.of((send) => send(msg))
  const update = (msg: string, model: string): Next<string, string> =>
    msg === 'a' ? [model + msg, say('c')] : model + msg
  startLoop(['', Cmd.batch([say('a'), say('b')])], { update }, host, (model) => seen.push(model))
  return seen
}

function listening(): string[] {
  const seen: string[] = []
  const listen = (): (() => void) => {
    seen.push('start')
    return () => seen.push('stop')
  }
  const behaviour = {
    update: (msg: number): number => msg,
    subscriptions: (model: number): Sub<number> =>
      model < 2 ? Sub.of('k', listen, () => 0) : Sub.none,
  }
  const { send } = startLoop<number, number>(0, behaviour, host, (model) => seen.push(`${model}`))
  for (const msg of [1, 2]) send(msg)
  return seen
}

export const messages: Suite = describe('messages', [
  assert({
    given: 'a click within two maps',
    should: 'go through the inner and then the outer',
    actual: messageFor(
      deepest(
        map(
          (n) => `${n}!`,
          el(
            [],
            map((n) => n + 1, el([Events.onClick(1)], label)),
          ),
        ),
      ),
      'click',
    ),
    expect: '2!',
  }),
  assert({
    given: 'a click on a disabled button',
    should: 'not reach what is around it',
    actual: messageFor(
      deepest(el([Events.onClick(1)], Input.button([], { onPress: Maybe.nothing(), label }))),
      'click',
    ),
    expect: undefined,
  }),
  assert({
    given: 'addresses that could run code',
    should: 'lead nowhere',
    actual: ['javascript:a', ' JaVa\tScript:a', 'data:text/html,a', 'https://a.test', '/a:b'].map(
      (url) => link([], { url, label }).attributes.length,
    ),
    expect: [0, 0, 0, 1, 1],
  }),
  assert({
    given: 'commands that answer at once',
    should: 'take their messages in order',
    actual: inOrder,
    expect: ['', 'a', 'ab', 'abc'],
  }),
  assert({
    given: 'a subscription',
    should: 'run undisturbed for as long as it is wanted',
    actual: listening,
    expect: ['0', 'start', '1', '2', 'stop'],
  }),
])
