#!/usr/bin/env node
// The only file that knows both the command line and the daemon. Each loads only when it is needed.
import { createRequire } from 'node:module'

type CommandLine = typeof import('../client/cli.ts')
type Daemon = typeof import('../daemon/load.ts')
type Launcher = typeof import('../client/runtime/sandbox-process.ts')

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string }
const args = process.argv.slice(2)
/** scripts/bundle.js gives these commands bundles with nothing else in, so that they start sooner still. */
const BUNDLES = new Map([
  ['run', 'run'],
  ['run-private', 'run'],
  ['task', 'run'],
  ['make', 'make'],
])

if (args.length === 1 && args[0] === '--version') {
  console.log(version)
} else {
  // The code for a site is in neither, and would not know their errors for wool's own.
  const mayBeSite = args.slice(2).some((arg) => arg === 'build' || arg === 'serve')
  const bundle = !mayBeSite && BUNDLES.get(args[0] ?? '')
  const isProgram = bundle && args[0] === 'run' && /^[^-].*\//.test(args[1] ?? '')
  const sandbox = isProgram ? await startSandbox() : undefined
  const { runCommandLine } = await importBundle<CommandLine>(bundle || 'cli')
  process.exitCode = await runCommandLine(args, {
    version,
    sandbox,
    entry: import.meta.filename,
    loadDaemon: async () => (await importBundle<Daemon>('daemon')).loadDaemon(),
  })
}

/** It takes longer to be ready than the command line does, so it goes first. */
async function startSandbox(): Promise<InstanceType<Launcher['SandboxProcess']>> {
  const { SandboxProcess } = await importBundle<Launcher>('launcher')
  return new SandboxProcess(args.slice(2))
}

function importBundle<Module>(name: string): Promise<Module> {
  return import(`../bundled/${name}.js`)
}
