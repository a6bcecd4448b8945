import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { expect } from 'vitest'
import { onTeardown, temporaryFolder } from './teardown.ts'

/** CI must have it, and fails without. */
export const hasTmux = Boolean(process.env.CI) || spawnSync('tmux', ['-V']).status === 0

/** A shell in a project's folder, on a tmux server of its own. `wool` is a function there. */
export async function openShell({ machine, folder }, { columns = 40, rows = 9 } = {}) {
  const server = ['tmux', '-u', '-f', '/dev/null', '-S', join(temporaryFolder(), 'socket')]
  const env = {
    LANG: 'C.UTF-8',
    PS1: '$ ',
    COLORTERM: 'truecolor',
    NO_COLOR: undefined,
    CI: undefined,
  }
  const tmux = (...args) => machine.succeed([...server, ...args], { cwd: folder, env })
  await tmux('new-session', '-d', '-x', `${columns}`, '-y', `${rows}`, 'sh', '-i')
  onTeardown(() => tmux('kill-server'))
  const screen = async (...flags) => (await tmux('capture-pane', '-p', ...flags)).trimEnd()
  const shell = {
    screen,
    /** By tmux's names for them. Anything else is typed. */
    keys: (...keys) => tmux('send-keys', ...keys),
    shows: (text) => expect.poll(() => screen('-J')).toMatch(text),
    resize: (x, y) => tmux('resize-window', '-x', `${x}`, '-y', `${y}`),
    state: async (format) => (await tmux('display-message', '-p', format)).trim(),
  }
  await shell.shows(/[$#]$/)
  await shell.keys(
    `wool() { ${machine.bin.map((word) => `'${word}'`).join(' ')} "$@"; }; clear`,
    'Enter',
  )
  await shell.shows(/^[$#]$/)
  return shell
}
