import { dirname } from 'node:path'
import Config from '@npmcli/config'
import npmDefinitions from '@npmcli/config/lib/definitions/index.js'

/** The registry that npm uses when nothing is configured. */
export const PUBLIC_REGISTRY = npmDefinitions.definitions.registry.default

/** From the environment, the user's and the machine's npm settings. One project's are not the machine's. */
export async function configuredRegistry(): Promise<string> {
  const config = new Config({
    ...npmDefinitions,
    npmPath: dirname(process.execPath),
    argv: ['node', 'npm', '--global'],
    // A copy, as loading writes to it.
    env: { ...process.env },
  })
  await config.load()
  return String(config.get('registry'))
}
