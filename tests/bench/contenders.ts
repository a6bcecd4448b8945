// The servers that wool is measured against, each in a process of its own. All have a `url` and a `pid`.
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { CACHE, writeFiles } from '../support/files.js'
import { http } from '../support/http.ts'
import { daemonize } from '../support/lab.ts'
import { succeed } from '../support/run.js'
import { temporaryFolder } from '../support/teardown.ts'

const VERDACCIO = '6.8.0'
const UPSTREAM_MS = 80

export const RUNS = Number(process.env.WOOL_BENCH_RUNS ?? 3)

export function startFloor(corpus) {
  return serveMemory(corpus)
}

export async function startDistantUpstream(corpus) {
  const server = await serveMemory(corpus, String(UPSTREAM_MS))
  return {
    ...server,
    /** Each reply since the last call, as `{path, bytes}`. */
    sent: async () => (await http(server.url, '/-/bench/sent')).json,
    spoil: (share) => http(server.url, `/-/bench/faults/${share}`),
  }
}

/** Tuned in its favour: no line of log for each request, and no packument is ever checked again. */
export async function startVerdaccio(upstream) {
  const config = {
    storage: './storage',
    uplinks: { upstream: { url: upstream.url, maxage: '1d' } },
    packages: { '**': { access: '$all', proxy: 'upstream' } },
    web: { enable: false },
    log: { type: 'stderr', format: 'json', level: 'error' },
  }
  const folder = writeFiles(temporaryFolder(), { 'config.yaml': config })
  const argv = [process.execPath, await installVerdaccio(), join(folder, 'config.yaml')]
  const { child, line, stop } = await daemonize(argv)
  return { url: line, pid: child.pid, stop }
}

async function serveMemory(...args) {
  const script = join(import.meta.dirname, 'serve-memory.js')
  const { child, line, stop } = await daemonize([process.execPath, script, ...args])
  return { url: line, pid: child.pid, stop }
}

async function installVerdaccio() {
  const folder = join(CACHE, `verdaccio-${VERDACCIO}`)
  const entry = join(folder, 'entry.mjs')
  if (existsSync(entry)) return entry
  writeFiles(folder, { 'package.json': { private: true, dependencies: { verdaccio: VERDACCIO } } })
  await succeed(['npm', 'install', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: folder })
  writeFiles(folder, {
    'entry.mjs': `import { runServer } from 'verdaccio'
      const server = await runServer(process.argv[2])
      server.listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port))`,
  })
  return entry
}
