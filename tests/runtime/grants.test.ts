import { expect, test } from 'vitest'
import { Machine } from '../support/machine.ts'
import { machineTrusting, Project } from '../support/project.ts'
import { newNamespace } from '../support/records.ts'
import { startRegistry } from '../support/static-registry.ts'

const asking = (permissions, source) => ({
  permissions: { read: [], write: [], net: [], env: [], run: [], ...permissions },
  ...(source && { files: { 'index.js': source } }),
})

test("wool add shows what a package's dependencies need, and only a yes of its own grants it", async () => {
  const hello = newNamespace('hello')
  const registry = await startRegistry({ hello })
  registry.publish(
    'hello/say 1.0.0',
    {},
    asking({ env: ['NAME'] }, 'module.exports = process.env.NAME'),
  )
  const source = `module.exports = () => console.log(require('@hello/say'), process.env.NAME)`
  registry.publish('hello/world 1.0.0', { 'hello/say': '^1.0.0' }, asking({ read: true }, source))
  const machine = machineTrusting(hello)
  machine.env.NAME = 'Ada'
  const project = new Project(machine, { 'wool.json': { registries: [registry.url] } })

  expect(await project.says('add hello/world --dry-run')).toContain(
    'hello/say 1.0.0 asks for permissions: "env": ["NAME"]',
  )
  expect(await project.failure('add hello/world --yes')).toMatchObject({
    code: 'PERMISSIONS_REQUIRED',
    next: expect.stringContaining('--grant'),
  })
  const { code, output } = await project.inTerminal('add hello/world', [
    [/\[y\/N\]/, 'y'],
    [/\[Y\/n\]/, ''],
  ])
  expect(code, output).toBe(0)
  expect(output).toMatch(
    /PERMISSIONS REQUIRED.*hello\/world[\s\S]*"read": true\n +"env": \["NAME"\]\n\nSome are for hello\/say/,
  )
  expect(project.read('wool.json').dependencies.direct['hello/world']).toEqual({
    constraint: '1.0.0 <= v < 2.0.0',
    permissions: { read: true, env: ['NAME'] },
  })
  expect(await project.says('run hello/world')).toBe('Ada undefined\n')

  registry.publish('hello/say 1.1.0', {}, asking({ env: ['NAME', 'TOKEN'] }))
  expect((await project.failure('update --yes')).problem).toMatch(/:\n\n +"env": \["TOKEN"\]\n/)

  const elsewhere = new Project(machine, {})
  const install = `install hello/world --registry ${registry.url}`
  expect(await elsewhere.failure(install)).toMatchObject({ code: 'PERMISSIONS_REQUIRED' })
  expect(await elsewhere.says('run hello/world')).toBe('undefined undefined\n')
  await elsewhere.says(`${install} --grant`)
  expect(await elsewhere.says('run hello/world')).toBe('Ada undefined\n')
})

test('wool make asks for what a dependency lacks, writes the grant, and goes on', async () => {
  const project = new Project(new Machine(), {
    'wool.json': { private: true, workspaces: ['*'] },
    'log/wool.json': { name: 'acme/log', permissions: { write: ['./logs'] } },
    'log/index.ts': `import * as fs from 'wool/fs'
      export async function log(text: string): Promise<void> { await fs.mkdir('logs'); await fs.writeFile('logs/all', text) }`,
    'app/wool.json': `{\n  "name": "acme/app", // ours\n  "permissions": { "net": ["127.0.0.1"] },\n  "dependencies": { "direct": { "acme/log": "workspace:*" } }\n}\n`,
    'app/index.ts': `import { log } from 'acme/log'
      import { post, serve } from 'wool/http'
      const server = await serve({ port: 0 }, (request) => ({ body: request.method + request.url + request.text() }))
      await log((await post('http://127.0.0.1:' + server.port + '/to', '!')).text())
      await server.close()`,
  })
  expect(await project.failure('make --yes')).toMatchObject({
    code: 'PERMISSIONS_REQUIRED',
    subject: 'acme/log',
  })
  expect((await project.inTerminal('make', [[/\[y\/N\]/, '']])).code).toBe(1)
  const { code, output } = await project.inTerminal('make', [[/\[y\/N\]/, 'y']])
  expect(code, output).toBe(0)
  expect(project.text('app/wool.json')).toContain('// ours')
  expect(project.read('app/wool.json').dependencies.direct).toEqual({
    'acme/log': { constraint: 'workspace:*', permissions: { write: ['./logs'] } },
  })
  await project.says('run acme/app')
  expect(project.text('logs/all')).toBe('POST/to!')
})
