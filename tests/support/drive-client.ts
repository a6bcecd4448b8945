import { expect } from 'vitest'
import { binOf } from './clients.js'

export const LOCKFILE_OF = {
  npm: 'package-lock.json',
  pnpm: 'pnpm-lock.yaml',
  yarn1: 'yarn.lock',
  yarn4: 'yarn.lock',
  bun: 'bun.lock',
}

export const CLIENTS = Object.keys(LOCKFILE_OF)

const DRIVERS = {
  npm: ({ registry, cache, frozen }) => ({
    argv: ['npm', frozen ? 'ci' : 'install', '--ignore-scripts', '--no-audit', '--no-fund'],
    env: { npm_config_registry: registry, npm_config_cache: cache, npm_config_fetch_retries: '0' },
  }),
  pnpm: ({ registry, cache, frozen }) => ({
    argv: [binOf('pnpm'), 'install', '--ignore-scripts', `--${frozen ? '' : 'no-'}frozen-lockfile`],
    env: {
      npm_config_registry: registry,
      npm_config_store_dir: `${cache}/store`,
      npm_config_cache_dir: `${cache}/metadata`,
      npm_config_fetch_retries: '0',
    },
  }),
  yarn1: ({ registry, cache, frozen }) => ({
    argv: [
      binOf('yarn1'),
      'install',
      '--ignore-scripts',
      '--non-interactive',
      ...(frozen ? ['--frozen-lockfile'] : []),
    ],
    env: {
      npm_config_registry: registry,
      YARN_REGISTRY: registry,
      YARN_CACHE_FOLDER: cache,
      YARN_DISABLE_SELF_UPDATE_CHECK: 'true',
    },
  }),
  yarn4: ({ registry, cache, frozen }) => ({
    argv: [binOf('yarn4'), 'install'],
    env: {
      YARN_NPM_REGISTRY_SERVER: registry,
      YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
      YARN_GLOBAL_FOLDER: cache,
      YARN_ENABLE_IMMUTABLE_INSTALLS: String(frozen),
      YARN_ENABLE_HARDENED_MODE: 'false',
      YARN_ENABLE_SCRIPTS: 'false',
      YARN_ENABLE_TELEMETRY: 'false',
      YARN_HTTP_RETRY: '0',
      YARN_NODE_LINKER: 'node-modules',
      // A stand-in's packages were published a moment ago.
      YARN_NPM_MINIMAL_AGE_GATE: '0',
    },
  }),
  bun: ({ registry, cache, frozen }) => ({
    argv: [binOf('bun'), 'install', '--ignore-scripts', ...(frozen ? ['--frozen-lockfile'] : [])],
    env: {
      BUN_CONFIG_REGISTRY: registry,
      BUN_INSTALL_CACHE_DIR: cache,
      BUN_CONFIG_HTTP_RETRY_COUNT: '0',
      DO_NOT_TRACK: '1',
    },
  }),
}

/**
 * Installs a project from `registry`, the machine's daemon by default, with an empty cache, no
 * install scripts and no retries to hide a failure. Resolves to `{code, stdout, stderr}`.
 */
export function tryInstallWith(client, machine, project, options = {}) {
  const { registry = machine.url, frozen = false } = options
  const { argv, env } = DRIVERS[client]({ registry, frozen, cache: machine.folder() })
  return machine.exec(argv, { cwd: project, env: { ...env, ...options.env } })
}

/** An install that must succeed. */
export async function installWith(client, machine, project, options) {
  const { code, stdout, stderr } = await tryInstallWith(client, machine, project, options)
  expect(code, stdout + stderr).toBe(0)
  // Yarn 1 has no setting for its retries, but it announces them.
  expect(stdout + stderr).not.toMatch(/retrying/i)
}
