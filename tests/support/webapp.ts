/** Runs code from most of the corpus. */
export const EXERCISE = `[
  require('react-dom/server').renderToStaticMarkup(require('react').createElement('b', null, 'hi')),
  require('lodash').chunk([1, 2, 3], 2).length,
  require('zod').z.number().parse(7),
  require('typescript').transpile('let a: number = 1').trim(),
  typeof require('express')().listen,
  typeof require('axios').get,
  typeof require('eslint').Linter,
  require('jest').getVersion().split('.')[0],
  typeof require('vite').build,
].join(' ')`

export const EXERCISED = '<b>hi</b> 2 7 var a = 1; function function function 29 function'

export const GREET = {
  manifest: { name: '@acme/greet', version: '1.0.0', dependencies: { lodash: '^4.17.21' } },
  files: {
    'index.js': "module.exports = (name) => 'Hello, ' + require('lodash').capitalize(name)",
  },
  expression: "require('@acme/greet')('wool')",
  result: 'Hello, Wool',
}
