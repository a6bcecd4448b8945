import { Type } from 'wool/core'

const Increment = Type.custom('Increment')
const Decrement = Type.custom('Decrement')

let value = 0

const msg = Increment()

Type.matchOn(msg, {
  [Increment]() {
    value = value + 1
  },
  [Decrement]() {
    value = value - 1
  },
})

console.log(value)
