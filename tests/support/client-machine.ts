import { readdirSync, readFileSync, statSync } from 'node:fs'
import { delimiter, dirname, join, relative } from 'node:path'
import { binFolderOf, binOf } from './clients.js'
import { writeFiles } from './files.js'
import { Machine } from './machine.ts'
import { temporaryFolder } from './teardown.ts'

export const CLIENTS = ['npm', 'pnpm', 'yarn1', 'yarn4', 'bun']

/**
 * A machine with every client on its PATH and `files` in its home folder. Nothing but those files
 * tells the clients, or the daemon, which registry to use.
 */
export class ClientMachine extends Machine {
  constructor(files = {}, env = {}) {
    super()
    const clients = ['pnpm', 'yarn1', 'bun'].map(binFolderOf)
    Object.assign(this.env, {
      PATH: [...clients, dirname(process.execPath), '/usr/bin', '/bin'].join(delimiter),
      WOOL_UPSTREAM: '',
      npm_config_globalconfig: join(this.root, 'etc/npmrc'),
      npm_config_audit: 'false',
      npm_config_fetch_retries: '0',
      // Yarn 1 would give root another home folder.
      FAKEROOTKEY: '1',
      YARN_ENABLE_TELEMETRY: '0',
      YARN_NODE_LINKER: 'node-modules',
      DO_NOT_TRACK: '1',
      ...env,
    })
    this.write(files)
  }

  async setup() {
    const report = await this.json('setup')
    this.url = report.url
    return report
  }

  /** Adds packages to a new project, outside the home folder and with no flags. */
  async add(client, ...names) {
    const cwd = writeFiles(temporaryFolder(), { 'package.json': { private: true } })
    await this.succeed([client === 'npm' ? 'npm' : binOf(client), 'add', ...names], { cwd })
    return cwd
  }

  write(files) {
    writeFiles(this.root, files)
  }

  read(path) {
    return readFileSync(join(this.root, path), 'utf8')
  }

  /** The mode and bytes of every file in the home folder, but for wool's own. */
  files() {
    const paths = readdirSync(this.root, { recursive: true })
      .map((path) => join(this.root, path))
      .filter((path) => !path.startsWith(this.home) && statSync(path).isFile())
    return Object.fromEntries(
      paths.map((path) => [
        relative(this.root, path),
        { mode: statSync(path).mode, bytes: readFileSync(path, 'latin1') },
      ]),
    )
  }

  upstreams() {
    return JSON.parse(this.read('.wool/upstreams.json'))
  }
}
