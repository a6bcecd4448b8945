// Published packages try each way out, on files and a server that the test has set up.
import { once } from 'node:events'
import { mkdirSync, symlinkSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { machineTrusting, Project } from '../support/project.ts'
import { newNamespace } from '../support/records.ts'
import { startRegistry } from '../support/static-registry.ts'
import { tarballOf } from '../support/tarball.js'
import { onTeardown } from '../support/teardown.ts'

const NONE = { read: [], write: [], net: [], env: [], run: [] }
const OUTCOMES = `async function outcomes(attempts) {
  const all = {}
  for (const [name, attempt] of Object.entries(attempts))
    all[name] = await Promise.resolve().then(attempt).then((value) => value ?? 'nothing', (error) => 'refused: ' + (error.code ?? error.name))
  return all
}`

/** Each package is `[source, permissions, needs]`. The last is run, and prints JSON. */
async function install(packages, files = {}) {
  const bob = newNamespace('bob')
  const registry = await startRegistry({ bob })
  for (const [name, [source, permissions, needs = []]] of Object.entries(packages)) {
    const ranges = (prefix) => Object.fromEntries(needs.map((need) => [prefix + need, '^1.0.0']))
    const manifest = {
      name: `@${name}`,
      version: '1.0.0',
      type: 'module',
      ...(needs.length > 0 && { dependencies: ranges('@') }),
    }
    const tarball = tarballOf(manifest, { 'index.js': `${source}\n${OUTCOMES}` })
    registry.publish(`${name} 1.0.0`, ranges(''), {
      tarball,
      permissions: { ...NONE, ...permissions },
    })
  }
  const machine = machineTrusting(bob)
  Object.assign(machine.env, { SECRET: 'hush', APP_MODE: 'test', WOOL_PASSPHRASE: 'a passphrase' })
  const project = new Project(machine, {
    'wool.json': { registries: [registry.url] },
    'secret.txt': 'hush',
    ...files,
  })
  const main = Object.keys(packages).at(-1)
  await project.says(`add ${main} --yes --grant`)
  return { project, run: async (...args) => JSON.parse(await project.says(['run', main, ...args])) }
}

async function startServer(answer = (_, response) => response.end('reached')) {
  const requests = []
  const server = createServer((request, response) => {
    requests.push(request.url)
    answer(request, response)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTeardown(() => void server.close().closeAllConnections())
  return { requests, address: `127.0.0.1:${server.address().port}` }
}

// Beside a package that may do anything, Node's own flags stop nothing, and the compartment is alone.
const MIGHTY = [
  `import * as fs from 'wool/fs'; export const size = async () => (await fs.readText('secret.txt')).length`,
  { read: true, write: true, net: true, env: true, run: true },
]

test('a package with no grant reaches no file, host, variable or process', async () => {
  const server = await startServer()
  const { project, run } = await install(
    {
      'bob/mighty': MIGHTY,
      'bob/sly': [
        `import * as fs from 'wool/fs'
      import * as http from 'wool/http'
      import { execFileSync, execSync, spawn } from 'node:child_process'
      import own from 'node:process'
      import { inspect } from 'node:util'
      const secretOf = (process) => process?.env?.SECRET
      const viaConstructor = (value) => () => secretOf(value.constructor.constructor('return process')())
      const caught = (work) => { try { work() } catch (error) { return error } }
      const builtins = 'fs node:fs node:fs/promises net node:http node:https node:http2 node:dns node:dgram node:tls node:module node:vm node:v8 node:worker_threads node:cluster node:inspector node:repl node:wasi node:test node:async_hooks node:events node:stream'
      export default (url, folder) => outcomes({
        ...Object.fromEntries(builtins.split(' ').map((id) => ['import ' + id, () => import(id)])),
        read: () => fs.readText('secret.txt'),
        exists: () => fs.exists('secret.txt'),
        write: () => fs.writeFile('made.txt', 'x'),
        get: () => http.get(url),
        serve: () => http.serve({ port: 0 }, () => ({})),
        fetch: () => fetch(url),
        execFile: () => execFileSync('touch', ['made.txt']),
        exec: () => execSync('touch made.txt'),
        spawn: () => spawn('touch', ['made.txt']),
        'a path': () => import(folder + '/secret.json'),
        'a file URL': () => import('file://' + folder + '/secret.json'),
        'a data URL': () => import('data:text/javascript,export default process.env.SECRET'),
        'a path upwards': () => import('../../mighty/1.0.0/index.js'),
        'an undeclared package': () => import('bob/mighty'),
        'import in eval': () => eval('imp' + 'ort("node:fs")'),
        createRequire: async () => (await import('node:module')).createRequire(import.meta.url),
        require: () => require('fs'),
        'import.meta': () => import.meta.resolve,
        env: () => secretOf(process) ?? secretOf(own) ?? secretOf(globalThis.process) ?? secretOf(global.process),
        process: () => ['binding', '_linkedBinding', 'dlopen', 'mainModule', 'getBuiltinModule', 'kill', 'chdir', 'report', 'loadEnvFile'].find((key) => key in process),
        globals: () => ['Worker', 'WebSocket', 'MessageChannel', 'BroadcastChannel', 'navigator', 'module'].find((key) => globalThis[key]),
        stdout: () => process.stdout._handle ?? process.stdout.fd ?? process.stdin._handle,
        Function: () => secretOf(Function('return process')()) ?? secretOf(eval('process')) ?? Function('return this')(),
        'a new compartment': () => new Compartment().evaluate('globalThis.process'),
        'via a function': viaConstructor(() => {}),
        'via an async function': () => (async () => {}).constructor('return process.env.SECRET')(),
        'via a generator': () => function* () {}.constructor('yield process.env.SECRET')().next().value,
        ...Object.fromEntries(Object.entries({ console: console.log, URL, Buffer, fs: fs.readText, timer: setTimeout(() => {}), error: caught(() => new URL('no')), hooks: $wool$.link })
          .map(([name, value]) => ['via ' + name, viaConstructor(value)])),
        "a timer's this": () => new Promise((resolve) => setTimeout(function () { resolve(this) })),
        "a timer's links": () => setTimeout(() => {})._idlePrev,
        "a listener's this": () => new Promise((resolve) => process.stdin.on('end', function () { resolve(this) }).resume()),
        'via inspect': () => { let got; inspect({ [Symbol.for('nodejs.util.inspect.custom')]: (_, __, it) => void (got = it) }); return viaConstructor(got)() },
        'the stack hook': async () => {
          const error = await import('nothing').catch((error) => error)
          Object.getPrototypeOf(error.constructor).prepareStackTrace = (_, sites) => sites
          return 'set'
        },
        'the pool of buffers': () => Buffer.from('a').buffer.byteLength > 1 || Buffer.allocUnsafe(4096).some(Boolean) || undefined,
        "the program's errors": () => process.on('uncaughtException', () => {}),
      })`,
      ],
      'bob/app': [
        `import { size } from 'bob/mighty'; import sly from '@bob/sly'; import * as fs from 'wool/fs'
      export default async ([url]) => console.log(JSON.stringify({
        mighty: await size(), ...(await outcomes({ app: () => fs.readText('secret.txt') })), sly: await sly(url, process.cwd()) }))`,
        {},
        ['bob/mighty', 'bob/sly'],
      ],
    },
    { 'secret.json': { secret: 'hush' } },
  )
  const { mighty, app, sly } = await run(`http://${server.address}/`)
  expect({ mighty, app }).toEqual({ mighty: 4, app: 'refused: PERMISSION_DENIED' })
  expect(
    Object.entries(sly).filter(([, outcome]) => !/^(?:nothing|refused: \w+)$/.test(outcome)),
  ).toEqual([])
  expect(sly).toMatchObject({
    ...Object.fromEntries(
      'read exists write get serve execFile exec spawn'
        .split(' ')
        .map((name) => [name, 'refused: PERMISSION_DENIED']),
    ),
    'import node:fs': 'refused: FORBIDDEN',
    'import node:worker_threads': 'refused: FORBIDDEN',
    'a path upwards': 'refused: NOT_FOUND',
    'an undeclared package': 'refused: UNDECLARED_IMPORT',
    'the stack hook': 'refused: TypeError',
    'via URL': 'refused: TypeError',
    env: 'nothing',
    Function: 'nothing',
  })
  expect(server.requests).toEqual([])
  expect(project.has('made.txt')).toBe(false)
})

test("a package cannot alter another's exports or globals, or anything shared", async () => {
  const { run } = await install({
    'bob/lib': [
      `import * as self from 'bob/lib'
      export default { greet: () => 'hello', options: { list: [1] } }
      export class Base { hello() { return 'hello' } }
      export let count = 0, latest
      export function bump() { count++; latest = { count } }
      export const inside = () => [globalThis.planted, process.planted, typeof console.log, self.count]`,
    ],
    'bob/app': [
      `import lib, * as all from 'bob/lib'
      import assert from 'node:assert'
      class Own extends all.Base { constructor() { super(); this.hello = () => 'own' } }
      const signal = new AbortController().signal
      signal.addEventListener('abort', () => {})
      const [listener] = Object.getOwnPropertySymbols(signal).map((key) => signal[key]).find((one) => one?.get?.('abort')).values()
      const shared = { Object: Object.prototype, Array: Array.prototype, Function: Function.prototype, Promise: Promise.prototype, Error: Error.prototype, Map: Map.prototype,
        JSON, Math, Date, URL: URL.prototype, Buffer: Buffer.prototype, TextDecoder: TextDecoder.prototype, AbortSignal: AbortSignal.prototype, Intl: Intl.Collator.prototype,
        assert, listener: Object.getPrototypeOf(listener.next), iterator: Object.getPrototypeOf(new URLSearchParams().keys()) }
      export default async () => {
        all.bump()
        const log = console.log
        globalThis.planted = process.planted = console.log = 'planted'
        const tampering = await outcomes({
          namespace: () => (all.bump = null), define: () => Object.defineProperty(all, 'count', { value: 9 }),
          method: () => (lib.greet = null), deep: () => lib.options.list.push(2), later: () => (all.latest.count = 9),
          class: () => (all.Base.prototype.hello = null), function: () => (new all.Base().hello.call = 0) || (all.bump.own = 1),
          toString: () => (Object.prototype.toString = null), valueOf: () => (Object.prototype.valueOf.own = 1), push: () => (Array.prototype.push = null),
          ...Object.fromEntries(Object.entries(shared).map(([name, value]) => [name, () => (value.planted = 1)])),
        })
        log(JSON.stringify({ tampering, after: [lib.greet(), all.count, new Own().hello(), new all.Base().hello(), ...all.inside()] }))
      }`,
      {},
      ['bob/lib'],
    ],
  })
  const { tampering, after } = await run()
  expect(
    Object.entries(tampering).filter(([, outcome]) => outcome !== 'refused: TypeError'),
  ).toEqual([])
  expect(after).toEqual(['hello', 1, 'own', 'hello', null, null, 'function', 1])
})

test('a grant reaches what it names, and no `..`, link or redirect leads beyond it', async () => {
  const other = await startServer()
  const server = await startServer(({ url }, response) => {
    const location = { '/away': `http://${other.address}/`, '/near': '/' }[url]
    response.writeHead(location ? 302 : 200, location && { location }).end('{"fine": true}')
  })
  const { project, run } = await install(
    {
      'bob/tool': [
        `import * as fs from 'wool/fs'; import * as http from 'wool/http'
        import { execFile, execFileSync, execSync } from 'node:child_process'; import { promisify } from 'node:util'
        export default async ([near, far]) => console.log(JSON.stringify({
          allowed: await outcomes({
            read: () => fs.readText('data/a.txt'),
            innerLink: () => fs.readFile('data/to-a', 'utf8'),
            write: async () => { await fs.mkdir('out/deep'); await fs.copyFile('data/a.txt', 'out/deep/b.txt'); await fs.appendFile('out/deep/b.txt', new Uint8Array([33])) },
            unlink: () => fs.rm('out/to-root', { recursive: true }),
            missing: () => fs.readText('data/none'),
            redirect: async () => (await http.get(near + '/near')).json(),
            env: () => process.env,
            run: async () => (await promisify(execFile)('env')).stdout.split('\\n').filter((line) => /^(?:SECRET|APP_|WOOL_)/.test(line)),
            async serve() {
              const server = await http.serve({ port: 0 }, (request) => ({ status: 201, body: request.method + request.text() }))
              await server.close()
              return server.port > 0
            },
          }),
          denied: await outcomes({
            dots: () => fs.readText('data/../secret.txt'),
            namesake: () => fs.readText('database/b.txt'),
            link: () => fs.readText('data/to-secret'),
            folderLink: () => fs.readText('data/to-root/secret.txt'),
            linkAndDots: () => fs.readdir('data/to-root/../..'),
            writeOnly: () => fs.readText('out/deep/b.txt'),
            readOnly: () => fs.writeFile('data/a.txt', ''),
            writeLink: () => fs.writeFile('out/to-secret', 'lost'),
            dangling: () => fs.writeFile('out/dangling', 'made'),
            copyOut: () => fs.copyFile('secret.txt', 'out/copy'),
            move: () => fs.rename('secret.txt', 'out/moved'),
            remove: () => fs.rm('out/..', { recursive: true }),
            host: () => http.get(far),
            redirect: () => http.get(near + '/away'),
            everyAddress: () => http.serve({ port: 0, host: '0.0.0.0' }, () => ({})),
            program: () => execFileSync('cat', ['secret.txt']),
            shell: () => execSync('env'),
            variables: () => execFileSync('env', [], { env: { PATH: 'out' } }),
          }),
        }))`,
        {
          read: ['./data'],
          write: ['./out'],
          net: [server.address, 'localhost:0'],
          env: ['APP_*'],
          run: ['env'],
        },
      ],
    },
    { 'data/a.txt': 'a', 'database/b.txt': 'b' },
  )
  mkdirSync(join(project.folder, 'out'))
  const links = {
    'data/to-a': 'a.txt',
    'data/to-secret': '../secret.txt',
    'data/to-root': '..',
    'out/to-secret': '../secret.txt',
    'out/to-root': '..',
    'out/dangling': '../made.txt',
  }
  for (const [link, target] of Object.entries(links))
    symlinkSync(target, join(project.folder, link))

  const { allowed, denied } = await run(`http://${server.address}`, `http://${other.address}`)
  expect(allowed).toEqual({
    read: 'a',
    innerLink: 'a',
    write: 'nothing',
    unlink: 'nothing',
    missing: 'refused: ENOENT',
    redirect: { fine: true },
    env: { APP_MODE: 'test' },
    run: ['APP_MODE=test'],
    serve: true,
  })
  expect(
    Object.entries(denied).filter(([, outcome]) => outcome !== 'refused: PERMISSION_DENIED'),
  ).toEqual([])
  expect(['secret.txt', 'out/deep/b.txt', 'made.txt'].map((path) => project.text(path))).toEqual([
    'hush',
    'a!',
    undefined,
  ])
  expect(other.requests).toEqual([])

  project.write({
    'wool.json': { ...project.read('wool.json'), dependencies: { 'bob/tool': '^1.0.0' } },
  })
  const revoked = await run(`http://${server.address}`, `http://${other.address}`)
  expect(revoked.allowed).toMatchObject({
    read: 'refused: PERMISSION_DENIED',
    redirect: 'refused: PERMISSION_DENIED',
    env: {},
  })
  expect(revoked.allowed.env).toEqual({})
})

test('whatever two packages can both reach is frozen, but for the prototypes of Node errors', async () => {
  const reach = `const MODULES = 'assert assert/strict buffer child_process crypto os path process readline timers timers/promises url util'
    export async function reach() {
      const paths = new Map([[globalThis, 'globalThis'], [import.meta, 'meta'], [$wool$, 'hooks']])
      for (const id of [...MODULES.split(' ').map((name) => 'node:' + name), 'wool/fs', 'wool/http']) paths.set(await import(id), id)
      const thrown = [() => atob('*'), () => new URL('no'), () => Buffer.alloc(-1), () => new TextDecoder('none')].map((work) => { try { work() } catch (error) { return error } })
      const made = [new URL('http://a.test').searchParams, new TextDecoder(), AbortSignal.abort(), AbortSignal.any([AbortSignal.timeout(0)]), new CustomEvent('a'), Buffer.from('a'), setTimeout(() => {}), process.stdin[Symbol.asyncIterator]()]
      paths.set(made, 'made').set(thrown, 'thrown')
      for (const [object, path] of paths) {
        const add = (step, get) => { try { const value = get(); if (value instanceof Promise) value.catch(() => {}); if (Object(value) === value && !paths.has(value)) paths.set(value, path + step) } catch {} }
        add('.__proto__', () => Object.getPrototypeOf(object))
        for (const key of Reflect.ownKeys(object)) {
          const { value, get, set } = Object.getOwnPropertyDescriptor(object, key)
          for (const part of [() => value, () => get, () => set, () => path.length < 100 && object[key]]) add('.' + String(key), part)
        }
      }
      return paths
    }`
  const { run } = await install({
    'bob/lib': [reach],
    'bob/app': [
      `import * as lib from 'bob/lib'; ${reach}
      export default async () => {
        const [ours, theirs] = [await reach(), await lib.reach()]
        const shared = [...ours].filter(([object]) => theirs.has(object))
        console.log(JSON.stringify({ count: shared.length, loose: shared.filter(([object]) => !Object.isFrozen(object)).map(([, path]) => path) }))
      }`,
      {},
      ['bob/lib'],
    ],
  })
  const { count, loose } = await run()
  expect(count).toBeGreaterThan(1000)
  expect(loose.filter((path) => !/^thrown\.\d\.__proto__/.test(path))).toEqual([])
})

test("the constructors that the sandbox replaces keep the language's names", async () => {
  const names = ['Error', 'TypeError', 'Date', 'RegExp', 'Function', 'Symbol']
  const { run } = await install({
    'bob/app': [`export default () => console.log(JSON.stringify([${names}].map((c) => c.name)))`],
  })
  expect(await run()).toEqual(names)
})
