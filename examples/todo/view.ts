import { type Document, type Routed, router } from 'wool/browser'
import { Maybe } from 'wool/core'
import {
  alignBottom,
  alignRight,
  centerX,
  column,
  type Element,
  Events,
  el,
  fill,
  Input,
  Keyed,
  layout,
  link,
  maxWidth,
  padding,
  Region,
  row,
  spacing,
  text,
  width,
} from 'wool/ui'
import { type Model, Msg, type Todo } from './model.ts'

export function view(model: Routed<Model>): Document<Msg> {
  const left = model.todos.filter((todo) => !todo.isDone)
  const tabs = Object.entries({ All: '/', Left: '/left' })
  const page = router(model, {
    '/': () => list(model, model.todos),
    '/left': () => list(model, left),
    '/todo/:id': ({ id }) => details(model.todos.find((todo) => `${todo.id}` === id)),
    _: () => text`There is no such page.`,
  })
  const parts = [
    el([Region.heading(1)], text`To do`),
    row(
      [Region.navigation, spacing(16)],
      tabs.map(([name, url]) => link([], { url, label: text(name) })),
    ),
    model.status === 'loaded' ? page : waiting(model),
  ]
  return {
    head: { title: `To do (${left.length})` },
    body: layout(
      [padding(16)],
      column([Region.mainContent, centerX, width(fill), maxWidth(480), spacing(16)], parts),
    ),
  }
}

function waiting({ status }: Model): Element<Msg> {
  if (status === 'loading') return text`Loading…`
  const retry = Input.button([], { onPress: Maybe.just(Msg.Load()), label: text`Try again` })
  return row([spacing(8)], [text`The list could not be loaded.`, retry])
}

function list({ draft }: Model, todos: readonly Todo[]): Element<Msg> {
  const field = Input.text([width(fill), Events.onEnter(Msg.Add())], {
    label: text`What is there to do?`,
    text: draft,
    onChange: Msg.Draft,
  })
  const add = Input.button([alignBottom], {
    onPress: draft.trim() ? Maybe.just(Msg.Add()) : Maybe.nothing(),
    label: text`Add`,
  })
  const items = Keyed.column(
    [Region.list, width(fill), spacing(8)],
    todos.map((todo) => [todo.id, item(todo)]),
  )
  return column([width(fill), spacing(16)], [row([width(fill), spacing(8)], [field, add]), items])
}

function item({ id, title, isDone }: Todo): Element<Msg> {
  return row(
    [width(fill), spacing(8)],
    [
      Input.checkbox([], {
        checked: isDone,
        onChange: (checked) => Msg.Tick(id, checked),
        label: text(title),
      }),
      link([alignRight], { url: `/todo/${id}`, label: text`Details` }),
      Input.button([Region.description(`Remove ${title}`)], {
        onPress: Maybe.just(Msg.Remove(id)),
        label: text`Remove`,
      }),
    ],
  )
}

function details(todo: Todo | undefined): Element {
  if (!todo) return text`There is no such item.`
  return column(
    [],
    [el([Region.heading(2)], text(todo.title)), text(todo.isDone ? 'Done' : 'Still to do')],
  )
}
