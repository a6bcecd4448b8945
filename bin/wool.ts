#!/usr/bin/env node
// The only file that knows both the command line and the daemon. Each loads only when it is needed.
import { createRequire } from 'node:module'

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string }
const args = process.argv.slice(2)
/** scripts/bundle.js joins the command line with all that these commands need, so that they start sooner. */
const BUNDLES = new Map([
  ['run', 'run'],
  ['run-private', 'run'],
  ['task', 'run'],
  ['make', 'make'],
])

if (args.length === 1 && args[0] === '--version') {
  console.log(version)
} else {
  // The code for a site is in no bundle, and would not know a bundle's errors for wool's own.
  const mayBeSite = args.slice(2).some((arg) => arg === 'build' || arg === 'serve')
  const bundle = !mayBeSite && BUNDLES.get(args[0] ?? '')
  const { runCommandLine }: typeof import('../client/cli.ts') = await (bundle
    ? import(`../bundled/${bundle}.js`)
    : import('../client/cli.ts'))
  process.exitCode = await runCommandLine(args, {
    version,
    entry: import.meta.filename,
    loadDaemon: async () => (await import('../daemon/load.ts')).loadDaemon(),
  })
}
