import type { Client } from './clients.ts'
import { isSameServer } from './own-address.ts'
import { environmentProxyProblem } from './proxy.ts'
import { fromEnvironment } from './variables.ts'

/** What keeps a client from the daemon at `url`, whatever its files say. */
export function environmentProblems({ name, variables }: Client, url: string): string[] {
  const override = fromEnvironment(...variables)
  const proxy = (name === 'yarn 1' || name === 'bun') && environmentProxyProblem(url)
  return [
    ...(override && !isSameServer(override.value, url)
      ? [`${override.name} overrides the registry in the file: unset it`]
      : []),
    ...(proxy ? [proxy] : []),
  ]
}
