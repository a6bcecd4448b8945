// biome-ignore lint/suspicious/noShadowRestrictedNames: the module is named after Elm's
import { String, Type } from 'wool/core'

const SetGreeting = Type.custom('SetGreeting', Type.string, Type.int)

let value = 'Hi'

const msg = SetGreeting('Hello', 3)

Type.matchOn(msg, {
  [SetGreeting](greeting, times) {
    value = String.repeat(greeting, times)
  },
})

console.log(value)
