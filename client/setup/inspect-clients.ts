import { readFile } from 'node:fs/promises'
import { messageOf } from '../../protocol/error.ts'
import type { Home } from '../../protocol/home.ts'
import { type Client, installedClients } from './clients.ts'
import { isMade } from './edits.ts'
import { environmentProblems } from './environment-problems.ts'
import { findNetwork } from './find-registries.ts'
import { isSameServer } from './own-address.ts'
import { valueAt } from './syntax/syntax.ts'
import { readUserFiles, type UserFile } from './user-files.ts'
import { expand, fromEnvironment } from './variables.ts'

export interface Inspection {
  client: string
  /** The file that decides its registry, or would. */
  file: string
  /** The one in force. Undefined where the user has set none. */
  registry: string | undefined
  pointsAtWool: boolean
  problem?: string
}

/** The settings that setup makes beside the addresses, and what happens without each. */
const WITHOUT: Record<string, { clients: Client['name'][]; problem: string }> = {
  'omit-lockfile-registry-resolved': {
    clients: ['npm'],
    problem: "wool's address goes into lockfiles, as omit-lockfile-registry-resolved is not set",
  },
  noproxy: { clients: ['npm', 'pnpm'], problem: "noproxy does not list wool's address" },
  proxy: { clients: ['yarn 1'], problem: 'requests for wool go to the proxy' },
  networkSettings: { clients: ['yarn 4'], problem: 'requests for wool go to the proxy' },
  unsafeHttpWhitelist: {
    clients: ['yarn 4'],
    problem: "unsafeHttpWhitelist does not list wool's address",
  },
}

/** How each installed client stands towards the daemon. Changes nothing, and shows no secret. */
export async function inspectClients(home: Home, daemonUrl: string): Promise<Inspection[]> {
  const url = daemonUrl.replace(/\/+$/, '')
  const token = (await readFile(home.token, 'utf8').catch(() => '')).trim()
  return Promise.all(installedClients().map((client) => inspect(client, url, token)))
}

async function inspect(client: Client, url: string, token: string): Promise<Inspection> {
  const usual = client.files.find(({ kind }) => kind.syntax === 'ini') ?? client.files[0]
  const unset = { client: client.name, file: usual?.path ?? '', registry: undefined }
  let files: UserFile[]
  try {
    files = await readUserFiles([client], [])
  } catch (error) {
    return { ...unset, pointsAtWool: false, problem: messageOf(error) }
  }
  const mentions = files
    .flatMap(({ path, kind, values }) => kind.mentions(values).map((m) => ({ ...m, file: path })))
    .filter(({ scope }, index, all) => all.findIndex((other) => other.scope === scope) === index)
  const main = mentions.find(({ scope }) => !scope)
  const registry = fromEnvironment(...client.variables)?.value ?? main?.url
  const pointsAtWool = registry !== undefined && isSameServer(registry, url)
  const problems = environmentProblems(client, url)
  if (pointsAtWool) {
    const bypassing = mentions.filter((each) => each.scope && !isSameServer(each.url, url))
    problems.push(
      ...bypassing.map(({ scope, file }) => `@${scope} bypasses wool, in ${file}`),
      ...settingProblems(client, files, url, token),
    )
  }
  return {
    ...unset,
    ...(main && { file: main.file }),
    registry: registry?.replace(/\/\/[^/]*@/, '//'),
    pointsAtWool,
    ...(problems.length > 0 && { problem: [...new Set(problems)].join('; ') }),
  }
}

/** Whatever setup would still have to do. */
function settingProblems(
  { name }: Client,
  files: UserFile[],
  url: string,
  token: string,
): string[] {
  const target = { url, token, network: findNetwork(files) }
  return files.flatMap(({ path, kind, values, current }) =>
    kind.edits(values, target).flatMap((edit) => {
      if (edit.value !== token || token === '') {
        const without = WITHOUT[edit.path[0] ?? '']
        return !isMade(values, edit) && without?.clients.includes(name) ? [without.problem] : []
      }
      const held = valueAt(values, edit.path)
      if (held === undefined) return [`${path} has no token for wool`]
      if (expand(String(held)) !== token) return [`the token for wool in ${path} is stale`]
      const exposed = held === token && process.platform !== 'win32' && (current?.mode ?? 0) & 0o044
      return exposed ? [`other users can read wool's token in ${path}`] : []
    }),
  )
}
