import { Type } from 'wool/core'

const SetValue = Type.custom('SetValue', Type.int)

let value = 0

const msg = SetValue(42)

Type.matchOn(msg, {
  [SetValue](newValue) {
    value = newValue
  },
})

console.log(value)
