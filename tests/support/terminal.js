import { once } from 'node:events'

/**
 * Runs a program on a pseudo-terminal, and types each answer when its prompt appears. An answer may
 * be a function that gives it.
 */
export async function inTerminal(machine, argv, dialogue) {
  const quoted = argv.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ')
  const script =
    process.platform === 'darwin' ? ['-q', '/dev/null', ...argv] : ['-qec', quoted, '/dev/null']
  const child = machine.spawn(['script', ...script])
  const turns = [...dialogue]
  let output = ''
  child.stdout.setEncoding('utf8').on('data', async (text) => {
    output += text
    if (!turns[0]?.[0].test(output)) return
    const [, answer] = turns.shift()
    child.stdin.write(`${typeof answer === 'function' ? await answer() : answer}\r`)
  })
  const [code] = await once(child, 'close')
  return { code, output }
}
