// Stands in for a Docker engine: runs the services of docker-compose.yml on hosts of the lab.
import { spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { parse } from 'yaml'
import { CHECKOUT, writeFiles } from './files.js'
import { Machine } from './machine.ts'
import { succeed } from './run.js'
import { temporaryFolder } from './teardown.ts'

/** CI must have it, and fails without. */
export const hasCompose =
  Boolean(process.env.CI) || spawnSync('docker-compose', ['version']).status === 0

/** With names of its own, and as a user who has no capabilities. */
const CONTAIN = 'mount --bind "$0" /etc/hosts && exec unshare --map-user=1000 --map-group=1000 "$@"'

export const dockerfile = readFileSync(join(CHECKOUT, 'Dockerfile'), 'utf8')

/** The file as docker-compose has validated and filled it in, in a folder that has `files` too. */
export async function composeConfig(files, env) {
  const cwd = writeFiles(temporaryFolder(), files)
  for (const path of ['docker-compose.yml', 'Dockerfile', 'docker'])
    cpSync(join(CHECKOUT, path), join(cwd, path), { recursive: true })
  const options = { cwd, env: { PATH: process.env.PATH, ...env } }
  return parse(await succeed(['docker-compose', 'config'], options))
}

/** One service, with new and empty volumes. A path in the container is changed for the folder that is mounted there. */
export class Container extends Machine {
  constructor(config, name, hosts) {
    super({ host: hosts[name] })
    this.service = config.services[name]
    const { volumes, secrets, environment } = this.service
    this.mounts = [
      ...volumes.map((volume) => {
        const [source, target] = volume.split(':')
        return [target, source in config.volumes ? this.folder() : source]
      }),
      ...secrets.map(({ source }) => [`/run/secrets/${source}`, config.secrets[source].file]),
    ]
    const image = dockerfile.match(/(?<=^ENV ).*/gm).flatMap((line) => line.split(' '))
    const given = [...image.map((pair) => pair.split(/=(.*)/)), ...Object.entries(environment)]
    for (const [key, value] of given) if (value !== null) this.env[key] = this.outside(value)
    this.home = this.env.WOOL_HOME

    const names = Object.entries(hosts).map(([one, { address }]) => `${address} ${one}\n`)
    const file = join(this.folder({ hosts: `127.0.0.1 localhost\n${names.join('')}` }), 'hosts')
    this.enter = [...this.enter, 'unshare', '--mount', 'sh', '-c', CONTAIN, file]
  }

  outside(word) {
    const [target, source] = this.mounts.find(([one]) => word.startsWith(one)) ?? []
    return target ? source + word.slice(target.length) : word
  }

  async isHealthy() {
    return (await this.exec(this.service.healthcheck.test.slice(1))).code === 0
  }

  async up() {
    const [program, ...args] = this.service.command.map((word) => this.outside(word))
    expect(program).toBe('wool')
    this.main = this.spawn([...this.bin, ...args])
    this.printed = ''
    for (const stream of [this.main.stdout, this.main.stderr]) {
      stream.on('data', (text) => {
        this.printed += text
      })
    }
    await expect.poll(async () => (await this.isHealthy()) || this.printed).toBe(true)
    this.url = 'http://127.0.0.1:9665'
    return this
  }

  /** Resolves to its exit code. */
  async down() {
    this.main.kill('SIGTERM')
    return (await once(this.main, 'close'))[0]
  }
}
