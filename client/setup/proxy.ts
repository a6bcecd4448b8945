import { fromEnvironment } from './variables.ts'

export function proxyVariable(): string | undefined {
  return fromEnvironment('http_proxy', 'https_proxy')?.name
}

export function listsHost(hosts: unknown, host: string): boolean {
  return String(hosts ?? '')
    .split(/[\s,]+/)
    .some((listed) => listed === host || listed === '*')
}

/** Yarn 1 and bun have no setting that keeps a host from the proxy in the environment. */
export function environmentProxyProblem(url: string): string | undefined {
  const { hostname } = new URL(url)
  const proxy = fromEnvironment('http_proxy')
  if (!proxy || listsHost(fromEnvironment('no_proxy')?.value, hostname)) return undefined
  return `${proxy.name} sends requests for wool to a proxy: add ${hostname} to NO_PROXY`
}
