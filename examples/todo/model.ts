import { Http, type Next } from 'wool/browser'
import { Type } from 'wool/core'

export interface Todo {
  readonly id: number
  readonly title: string
  readonly isDone: boolean
}

export interface Model {
  readonly todos: readonly Todo[]
  readonly draft: string
  readonly status: 'loading' | 'loaded' | 'failed'
}

const todos = Type.list(Type.record({ id: Type.int, title: Type.string, isDone: Type.boolean }))

export const Msg = Type.custom({
  Load: [],
  Loaded: [Type.result(Http.failure, todos)],
  Draft: [Type.string],
  Add: [],
  Tick: [Type.int, Type.boolean],
  Remove: [Type.int],
})
export type Msg = Type.Of<typeof Msg>

const load = Http.get({ url: '/todos.json', expect: Http.expectJson(todos, Msg.Loaded) })

export const init = (): Next<Model, Msg> => [{ todos: [], draft: '', status: 'loading' }, load]

export const update = (msg: Msg, model: Model): Next<Model, Msg> =>
  Msg.match(msg, {
    Load: () => [{ ...model, status: 'loading' }, load],
    Loaded: (reply) =>
      Type.match(reply, {
        Ok: (todos) => ({ ...model, todos, status: 'loaded' }),
        Err: () => ({ ...model, status: 'failed' }),
      }),
    Draft: (draft) => ({ ...model, draft }),
    Add: () => (model.draft.trim() ? withDraftAdded(model) : model),
    Tick: (id, isDone) => ({
      ...model,
      todos: model.todos.map((todo) => (todo.id === id ? { ...todo, isDone } : todo)),
    }),
    Remove: (id) => ({ ...model, todos: model.todos.filter((todo) => todo.id !== id) }),
  })

function withDraftAdded(model: Model): Model {
  const id = Math.max(0, ...model.todos.map((todo) => todo.id)) + 1
  const todo = { id, title: model.draft.trim(), isDone: false }
  return { ...model, todos: [...model.todos, todo], draft: '' }
}
