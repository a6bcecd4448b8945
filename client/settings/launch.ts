import type { Launch } from '../../protocol/control.ts'
import { WoolError } from '../../protocol/error.ts'
import {
  DEFAULT_PORT,
  isLoopback,
  parseSetting,
  SETTING_NAMES,
  SETTINGS,
  type SettingName,
  type Settings,
  type SettingTexts,
} from '../../protocol/settings.ts'
import type { Context } from '../command.ts'
import { readPresence } from '../control/presence.ts'
import { readConfig } from './config-file.ts'
import { configuredRegistry, PUBLIC_REGISTRY } from './npm-registry.ts'

export interface Choice {
  text: string
  source: 'flag' | 'environment' | 'last start' | 'config'
  /** For messages: the flag, variable or file. */
  origin: string
}

const FLAGS: Partial<Record<SettingName, string>> = { peers: '--peer', peerPort: '--peer-port' }

/** The text that wins for each setting: flags, the environment, the last start's, then the file. */
export async function choose(
  { home }: Context,
  flags: SettingTexts,
  lastStart: SettingTexts = {},
): Promise<Partial<Record<SettingName, Choice>>> {
  const config = await readConfig(home)
  const choices: Partial<Record<SettingName, Choice>> = {}
  for (const name of SETTING_NAMES) {
    const { env } = SETTINGS[name]
    const candidates = [
      { text: flags[name], source: 'flag', origin: FLAGS[name] ?? `--${name}` },
      { text: process.env[env] || undefined, source: 'environment', origin: env },
      { text: lastStart[name], source: 'last start', origin: `${name} of the last start` },
      { text: config[name], source: 'config', origin: `${name} in ${home.config}` },
    ]
    choices[name] = candidates.find(
      (candidate): candidate is Choice => candidate.text !== undefined,
    )
  }
  return choices
}

export async function planLaunch(
  context: Context,
  flags: SettingTexts,
  lastStart?: SettingTexts,
): Promise<Launch> {
  const choices = await choose(context, flags, lastStart)
  const chosen = <N extends SettingName>(name: N): Settings[N] | undefined => {
    const choice = choices[name]
    return choice && parseSetting(name, choice.text, choice.origin)
  }
  const port = chosen('port') ?? DEFAULT_PORT
  const host = chosen('host') ?? '127.0.0.1'
  const upstream = chosen('upstream') ?? (await defaultUpstream(context, host, port))
  if (isOwnAddress(upstream, host, port)) {
    throw new WoolError('BAD_SETTING', {
      subject: 'upstream',
      problem: `The upstream ${upstream} is this daemon's own address.`,
      next: 'Give --upstream the registry that wool should mirror.',
    })
  }
  const settings: Settings = {
    upstream,
    share: chosen('share') ?? (upstream === PUBLIC_REGISTRY ? 'lan' : 'team'),
    port,
    host,
    peerPort: chosen('peerPort') ?? null,
    peers: chosen('peers') ?? [],
    lan: chosen('lan') ?? true,
    dht: chosen('dht') ?? 'public',
  }
  const overrides: SettingTexts = {}
  for (const name of SETTING_NAMES) {
    if (choices[name]?.source !== 'config') overrides[name] = choices[name]?.text
  }
  return { home: context.home.root, settings, overrides, version: context.version }
}

/** Once npm has been pointed at wool, its registry is no use: the last upstream stands. */
async function defaultUpstream({ home }: Context, host: string, port: number): Promise<string> {
  const configured = parseSetting('upstream', await configuredRegistry(), "npm's registry")
  const last = readPresence(home)
  const isWool = isOwnAddress(configured, host, port) || configured === `${last?.url}/`
  return isWool ? (last?.upstream ?? PUBLIC_REGISTRY) : configured
}

function isOwnAddress(url: string, host: string, port: number): boolean {
  const { hostname, port: given, protocol } = new URL(url)
  const samePort = Number(given || (protocol === 'https:' ? 443 : 80)) === port
  return samePort && (isLoopback(hostname) || hostname === host)
}
