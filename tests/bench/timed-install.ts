import { rm } from 'node:fs/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import { BENCH_PROJECT } from '../support/corpus.js'
import { installWith } from '../support/drive-client.ts'
import { Machine } from '../support/machine.ts'
import { succeed } from '../support/run.js'
import { cpuMilliseconds, timed } from './figures.ts'

const QUIET = { ms: 1500, cpuMs: 60 }

/** Seconds for a new user, with no cache and no lockfile, to install through a server. */
export async function timedInstall(client, server, manifest = BENCH_PROJECT) {
  const user = new Machine()
  const project = user.folder({ 'package.json': manifest })
  const ms = await timed(() => installWith(client, user, project, { registry: server.url }))
  await untilQuiet(server)
  await rm(user.root, { recursive: true })
  await succeed(['sync'])
  return ms / 1000
}

/** What a server does once its client has left must not slow the next one's. */
export async function untilQuiet(server) {
  for (let before = Number.NEGATIVE_INFINITY; cpuMilliseconds(server) - before > QUIET.cpuMs; ) {
    before = cpuMilliseconds(server)
    await sleep(QUIET.ms)
  }
}
