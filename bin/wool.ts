#!/usr/bin/env node
// The only file that knows both the command line and the daemon. Each loads only when it is needed.
import { createRequire } from 'node:module'

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string }
const args = process.argv.slice(2)

if (args.length === 1 && args[0] === '--version') {
  console.log(version)
} else {
  const { runCommandLine } = await import('../client/cli.ts')
  process.exitCode = await runCommandLine(args, {
    version,
    entry: import.meta.filename,
    loadDaemon: async () => (await import('../daemon/load.ts')).loadDaemon(),
  })
}
