import { assert, describe, run } from 'wool/test'

const suite = describe('example', [
  assert({
    given: 'an example',
    should: 'return true',
    actual: true,
    expect: true,
  }),
])

run(suite)
