import { join } from 'node:path'
import { expect, test } from 'vitest'
import { CHAIN } from '../support/chain.ts'
import { CHECKOUT } from '../support/files.js'
import { Machine } from '../support/machine.ts'
import { Project } from '../support/project.ts'

const TSC = join(CHECKOUT, 'node_modules/typescript/bin/tsc')

test('an error shows its source line, and holds back only the dependants of its workspace', async () => {
  const project = new Project(new Machine(), CHAIN)
  await project.says('make')
  project.write({
    'packages/mid/index.ts': `\uFEFF// é\r\nimport { add } from 'acme/core'; export const twice = (n: string) => add(n, 2)\r\n`,
    'packages/free/wool.json': { name: 'acme/free' },
    'packages/free/index.ts': 'export {}',
  })
  const { code, stderr } = await project.run('make')
  expect(code).toBe(1)
  expect(stderr).toContain(`
packages/mid/index.ts:2:74
Argument of type 'string' is not assignable to parameter of type 'number'. (TS2345)

    2 | import { add } from 'acme/core'; export const twice = (n: string) => add(n, 2)
      | ${' '.repeat(73)}^

Mend that`)
  expect(project.has('wool-stuff/build-artifacts/acme/free/index.js')).toBe(true)
  expect(await project.says('run acme/app')).toBe('4\n')

  const specifiers = ['acme/core/src/add', '../core/src/add', './indx', 'wool/nothing']
  project.write({ 'packages/mid/index.ts': specifiers.map((one) => `import '${one}'\n`).join('') })
  expect((await project.failure('make')).errors).toMatchObject([
    { line: 1, message: 'Only the entry of acme/core can be imported. Write "acme/core".' },
    { line: 2, message: 'This path leads out of the workspace. Import "acme/core" instead.' },
    { line: 3, message: 'There is no file for "./indx". Did you mean index.ts?' },
    { line: 4, message: expect.stringMatching(/^The standard library has only .*wool\/fs/) },
  ])
  project.write({ 'packages/mid/index.ts': Buffer.from(`\nexport const a = 'é'`, 'latin1') })
  expect((await project.failure('make')).problem).toContain('is not valid UTF-8 on line 2')
})

test('an import that is not declared gets an offer to add it', async () => {
  const project = new Project(new Machine(), {
    ...CHAIN,
    'packages/app/index.ts': `import { add } from 'acme/core'\nconsole.log(add(1, 2))`,
  })
  const declared = () => project.text('packages/app/wool.json').includes('acme/core')
  expect(await project.failure('make')).toMatchObject({
    code: 'UNDECLARED_IMPORT',
    command: 'wool add acme/core -w app',
  })
  const offer = /It looks like acme\/core has not been installed, should I add this for you\?/
  const declined = await project.inTerminal('make', [[offer, 'n']])
  expect([declined.code, declared()]).toEqual([1, false])
  const accepted = await project.inTerminal('make', [[offer, '']])
  expect([accepted.code, declared()]).toEqual([0, true])
  expect(await project.says('run acme/app')).toBe('3\n')
})

test("an editor's tsconfig.json agrees with wool make, and a user's own is left alone", async () => {
  const machine = new Machine()
  const own = '{ "compilerOptions": { "strict": false } } // mine'
  const project = new Project(machine, {
    ...CHAIN,
    'packages/core/tsconfig.json': own,
    'packages/app/data.json': { word: 'json' },
    'packages/app/old.cts': `export = 'cts'`,
    'packages/app/plain.js': `export const plain = 'js'`,
    'packages/app/wide/index.ts': Buffer.from(`\uFEFFexport enum Wide { A = 'é' }\r\n`, 'utf16le'),
    'packages/app/index.ts': `import { twice } from 'acme/mid'
      import { exists } from 'wool/fs'
      import data from './data.json'
      import old from './old.cjs'
      import { plain } from './plain'
      import { Wide } from './wide'
      console.log(twice(2), typeof exists, data.word, old, plain, Wide.A)`,
  })
  await project.says('make')
  expect(await project.says('run acme/app')).toBe('4 function json cts js é\n')
  const check = () => machine.exec(['node', TSC, '-p', join(project.folder, 'packages/app')])
  expect(await check()).toMatchObject({ code: 0, stdout: '' })
  project.write({ 'packages/app/bad.ts': `import { twice } from 'acme/mid'\ntwice('2')` })
  expect((await check()).stdout).toMatch(/^\S*bad\.ts\(2,7\): error TS2345[^\n]*\n$/)

  // A new dependency would change all three.
  const edited = project.text('packages/mid/tsconfig.json').replace('es2023', 'es2024')
  const needing = (path) => {
    const manifest = CHAIN[path]
    const dependencies = { ...manifest.dependencies, 'acme/new': 'workspace:*' }
    return { [path]: { ...manifest, dependencies } }
  }
  project.write({
    'packages/app/bad.ts': '',
    'packages/mid/tsconfig.json': edited,
    'packages/new/wool.json': { name: 'acme/new' },
    'packages/new/index.ts': '',
    ...needing('packages/core/wool.json'),
    ...needing('packages/app/wool.json'),
  })
  await project.says('make')
  expect(project.read('packages/app/tsconfig.json').compilerOptions.paths).toHaveProperty(
    'acme/new',
  )
  expect(project.text('packages/mid/tsconfig.json')).toBe(edited)
  expect(project.text('packages/core/tsconfig.json')).toBe(own)
})
