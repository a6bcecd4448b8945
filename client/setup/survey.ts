import { isDeepStrictEqual } from 'node:util'
import { DEFAULT_PORT, formatAddress, parseSetting } from '../../protocol/settings.ts'
import type { Context } from '../command.ts'
import { type Connection, findDaemon } from '../control/find-daemon.ts'
import { readPresence } from '../control/presence.ts'
import { choose } from '../settings/launch.ts'
import { configuredRegistry, PUBLIC_REGISTRY } from '../settings/npm-registry.ts'
import { readUpstreamsFile } from '../settings/upstreams-file.ts'
import { type Adoption, adopt } from './adopt.ts'
import { type Client, installedClients } from './clients.ts'
import type { Network } from './files/kind.ts'
import { findNetwork, findRegistries, type Registry, registryOf } from './find-registries.ts'
import { isSameServer } from './own-address.ts'
import { readSetupState, type SetupState } from './setup-state.ts'
import { readUserFiles, type UserFile } from './user-files.ts'
import { expand } from './variables.ts'

/** Everything that setup can know before it changes anything. */
export interface Survey {
  clients: Client[]
  files: UserFile[]
  network: Network
  state: SetupState
  adoption: Adoption
  upstreamsChange: boolean
  running: Connection | undefined
  /** Where the daemon is, or is expected to be. */
  url: string
  notes: string[]
}

export async function survey(context: Context): Promise<Survey> {
  const { home } = context
  const state = await readSetupState(home)
  const clients = installedClients()
  const files = await readUserFiles(clients, state.files)
  const running = await findDaemon(home)
  const presence = readPresence(home)
  const { host, port, upstream } = await choose(context, {}, running && presence?.overrides)
  const planned = `http://${formatAddress({
    host: host ? parseSetting('host', host.text, host.origin) : '127.0.0.1',
    port: port ? parseSetting('port', port.text, port.origin) : DEFAULT_PORT,
  })}`
  const woolUrls = [planned, presence?.url, state.url].filter((url) => url !== undefined)

  const existing = await readUpstreamsFile(home)
  const found = findRegistries(files, woolUrls)
  // From now on npm's registry is wool, so the daemon can learn its default from this file alone.
  if (found.every(({ scope }) => scope) && !existing.upstreams.some((each) => each.default)) {
    found.push(...(await implicitDefault(files, woolUrls, presence?.upstream)))
  }
  const network = findNetwork(files)
  const adoption = adopt({ file: existing, adopted: state.adopted }, found, network)

  const notes = [...new Set(adoption.notes)]
  const adopted = adoption.file.upstreams.find((each) => each.default)?.url
  if (upstream && adopted && !sameAddress(upstream.text, expand(adopted))) {
    notes.push(
      `The upstream setting (${upstream.origin}) outranks the default registry, ${adopted}`,
    )
  }
  if (port?.text === '0') {
    notes.push('With port 0 the address changes at each start, and setup must be run again.')
  }
  const upstreamsChange = !isDeepStrictEqual(existing, adoption.file)
  const url = running?.status.url ?? planned
  return { clients, files, network, state, adoption, upstreamsChange, running, url, notes }
}

/** What npm uses when the user's files name no registry but wool. */
async function implicitDefault(
  files: UserFile[],
  woolUrls: string[],
  lastUpstream: string | undefined,
): Promise<Registry[]> {
  const configured = await configuredRegistry()
  const named = files.flatMap(({ kind, values }) => kind.mentions(values))
  const wool = [...woolUrls, ...named.filter(({ scope }) => !scope).map(({ url }) => url)]
  const isWool = wool.some((url) => isSameServer(configured, url))
  const url = isWool ? (lastUpstream ?? PUBLIC_REGISTRY) : configured
  const registry = registryOf({ url }, "npm's settings", files)
  return registry ? [registry] : []
}

function sameAddress(a: string, b: string): boolean {
  return a.replace(/\/+$/, '') === b.replace(/\/+$/, '')
}
