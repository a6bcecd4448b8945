// Inputs near valid ones get deep into a decoder, where random bytes stop at its first check.
import fc from 'fast-check'

const NAMES = ['__proto__', 'constructor', 'prototype', 'toString', 'valueOf', 'length', '']
const TOKENS = [
  ...NAMES,
  ...'{}[]"\':,#=\\/@.-*&!|%?~^<> \t\r\n\0',
  ...['../', '%2f', '%', '${', '//', '/*', '- ', ': ', '? ', '<<: ', '*a', '&a ', '"""', '{"a":'],
  ...['\\u0000', '\\ud800', '\uFEFF', '\u2028', 'é', '😀', '0', '-1', '1e999', '9007199254740993'],
  ...['npm:', 'null', '"__proto__":{"polluted":1},', '\n[__proto__]\npolluted=1\n', '\n  a:\n'],
]
/** As JSON text, since an object literal could not hold some of them. */
const VALUES = [
  ...['null', 'true', '0', '-1', '0.5', '1e999', '9007199254740993', '[]', '{}', '[null]', '[[]]'],
  ...[
    '"\\ud800"',
    '{"toString":0,"valueOf":0}',
    '[{"toString":0}]',
    '{"__proto__":{"polluted":1}}',
  ],
  ...NAMES.map((name) => `"${name}"`),
]
const LONG = 10_000
const HOLE = 'a value goes here'

const place = fc.noBias(fc.nat())
const token = fc.constantFrom(...TOKENS)
const value = fc.oneof(
  { weight: 8, arbitrary: fc.constantFrom(...VALUES) },
  { weight: 3, arbitrary: fc.json({ maxDepth: 2 }) },
  token.map((text) => JSON.stringify(text.repeat(LONG))),
  fc.constantFrom(
    '['.repeat(LONG) + ']'.repeat(LONG),
    `${'{"a":'.repeat(LONG)}0${'}'.repeat(LONG)}`,
  ),
)

const byteEdit = fc.record({
  at: place,
  remove: fc.oneof(fc.constant(0), fc.nat(16), fc.constantFrom(1, 200, Infinity)),
  insert: fc.oneof(
    { weight: 6, arbitrary: token },
    { weight: 4, arbitrary: fc.uint8Array({ maxLength: 4 }) },
    token.map((text) => text.repeat(LONG)),
  ),
})
const edit = fc.oneof(
  byteEdit,
  fc.record({
    at: place,
    overwrite: fc.oneof(token, fc.uint8Array({ minLength: 1, maxLength: 2 })),
  }),
  fc.record({ at: place, copy: place, length: fc.nat(600) }),
  fc.record({ at: place, value }),
  fc.record({ at: place, key: fc.constantFrom(...NAMES), value: fc.option(value) }),
)

export function inputsNear(samples) {
  const mutated = fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 3 }))
    .map(([sample, edits]) => edits.reduce(apply, Buffer.from(sample)))
  const random = fc.oneof(
    fc.uint8Array({ maxLength: 600 }),
    fc.array(token, { maxLength: 30 }).map((tokens) => tokens.join('')),
    value,
  )
  return fc.oneof({ weight: 6, arbitrary: mutated }, random.map(Buffer.from))
}

function apply(bytes, change) {
  if ('value' in change) return inJson(bytes, change) ?? inWords(bytes, change)
  const at = change.at % (bytes.length + 1)
  const from = change.copy % (bytes.length + 1)
  const insert = Buffer.from(
    change.insert ?? change.overwrite ?? bytes.subarray(from, from + change.length),
  )
  const remove = change.overwrite === undefined ? (change.remove ?? 0) : insert.length
  return Buffer.concat([bytes.subarray(0, at), insert, bytes.subarray(at + remove)])
}

/** Replaces one value, or moves it under another key. Undefined if the bytes are not JSON. */
function inJson(bytes, { at, key, value }) {
  const slots = []
  try {
    const root = JSON.parse(bytes, function (name, found) {
      if (name !== '') slots.push([this, name])
      return found
    })
    const [holder, name] = slots[at % slots.length]
    const moved = value === null ? holder[name] : HOLE
    if (key !== undefined) delete holder[name]
    Object.defineProperty(holder, key ?? name, { value: moved, enumerable: true })
    return Buffer.from(JSON.stringify(root).replace(`"${HOLE}"`, () => value))
  } catch {
    return undefined
  }
}

/** The same for YAML, TOML and the like, in which JSON is often a value too. */
function inWords(bytes, { at, key, value }) {
  const words = bytes.toString('latin1').split(/([^\s:=,]+)/)
  words[(at % words.length) | 1] = key ?? Buffer.from(value).toString('latin1')
  return Buffer.from(words.join(''), 'latin1')
}
