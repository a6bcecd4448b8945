import { spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { vi } from 'vitest'
import { writeFiles } from './files.js'
import { daemonize, isRoot, PATH } from './lab.ts'
import { temporaryFolder } from './teardown.ts'

/** CI must have it, and fails without. */
export const hasNginx =
  Boolean(process.env.CI) || spawnSync('nginx', ['-v'], { env: { PATH } }).status === 0

export async function freePort() {
  const server = createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** nginx on loopback as a single process. `directives` are those of its one `server` block. */
export async function startNginx(directives, port) {
  const listen = `127.0.0.1:${port ?? (await freePort())}`
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
  const folder = writeFiles(temporaryFolder(), {
    'nginx.conf': `
      daemon off; master_process off; pid nginx.pid; error_log error.log; ${isRoot ? 'user root;' : ''}
      events {}
      http {
        access_log off;
        ${temporary.map((kind) => `${kind}_temp_path ${kind};`).join(' ')}
        server { listen ${listen}; ${directives} }
      }`,
  })
  const nginx = ['nginx', '-e', 'stderr', '-p', folder, '-c', join(folder, 'nginx.conf')]
  const { stop } = await daemonize([
    'env',
    `PATH=${PATH}`,
    'sh',
    '-c',
    'echo && exec "$@"',
    'sh',
    ...nginx,
  ])
  const url = `http://${listen}`
  await vi.waitFor(() => fetch(url, { method: 'HEAD' }), 30_000)
  return { url, stop }
}
