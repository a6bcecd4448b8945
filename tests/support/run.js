import { spawn } from 'node:child_process'
import { once } from 'node:events'

/** Runs a program to its end. Never rejects for an exit code. */
export async function run([command, ...args], options = {}) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options })
  const output = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text
    })
  }
  const [code, signal] = await once(child, 'close')
  return { code: code ?? signal, ...output }
}

/** Resolves to the standard output of a program that must succeed. */
export async function succeed(argv, options) {
  const { code, stdout, stderr } = await run(argv, options)
  if (code !== 0) throw new Error(`${argv.join(' ')} ended with ${code}\n${stdout}\n${stderr}`)
  return stdout
}

/** This process's environment, less what `npm test` and the developer's own wool put there. */
export function plainEnvironment() {
  const entries = Object.entries(process.env)
  return Object.fromEntries(
    entries.filter(([name]) => !/^(npm_|wool_|vitest|node_env)/i.test(name)),
  )
}
