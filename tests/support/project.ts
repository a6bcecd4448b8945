import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { parseJsonFile } from '../../protocol/json-text.ts'
import { writeFiles } from './files.js'
import { Machine } from './machine.ts'
import { inTerminal } from './terminal.js'

/** A machine that trusts these namespaces, and has never run a daemon. */
export function machineTrusting(...namespaces) {
  const machine = new Machine()
  const bindings = namespaces.map(({ name, id }) => ({ name, id, reason: 'user', followed: false }))
  writeFiles(machine.home, { 'trust.json': { format: 1, revision: 1, bindings, refused: [] } })
  return machine
}

/** A folder of a machine, in which commands are run. Each takes its words as one string, or as a list. */
export class Project {
  constructor(machine, files, folder = machine.folder(files)) {
    Object.assign(this, { machine, folder })
  }

  at(path) {
    return new Project(this.machine, {}, join(this.folder, path))
  }

  /** Another checkout of the same two files. */
  copyTo(machine) {
    return new Project(machine, {
      'wool.json': this.text('wool.json'),
      'wool.lock': this.text('wool.lock'),
    })
  }

  run(command, ...more) {
    return this.machine.exec(this.#argv(command, more), { cwd: this.folder })
  }

  /** What a command that must succeed prints. */
  says(command) {
    return this.machine.succeed(this.#argv(command), { cwd: this.folder })
  }

  async json(command) {
    return JSON.parse(
      await this.machine.succeed(this.#argv(command, ['--json']), { cwd: this.folder }),
    )
  }

  /** The failure of a command that must fail, and must leave the project's files as they were. */
  async failure(command) {
    const before = this.#files()
    const { code, stdout } = await this.run(
      command,
      ...(String(command).includes('--json') ? [] : ['--json']),
    )
    expect(code, stdout).not.toBe(0)
    expect(this.#files()).toEqual(before)
    return JSON.parse(stdout).error
  }

  async inTerminal(command, dialogue) {
    const argv = ['sh', '-c', 'cd "$0" && exec "$@"', this.folder, ...this.#argv(command)]
    const { code, output } = await inTerminal(this.machine, argv, dialogue)
    return { code, output: output.replaceAll('\r', '') }
  }

  write(files) {
    writeFiles(this.folder, files)
  }

  has(path) {
    return existsSync(join(this.folder, path))
  }

  text(path) {
    return this.has(path) ? readFileSync(join(this.folder, path), 'utf8') : undefined
  }

  read(path) {
    return parseJsonFile(readFileSync(join(this.folder, path)), path)
  }

  get versions() {
    const entries = Object.entries(this.read('wool.lock'))
    return Object.fromEntries(
      entries.map(([name, all]) => [
        name,
        [all]
          .flat()
          .map(({ version }) => version)
          .join(' '),
      ]),
    )
  }

  #files() {
    return ['wool.json', 'wool.lock'].map((path) => this.text(path))
  }

  #argv(command, more = []) {
    return [
      ...this.machine.bin,
      ...(Array.isArray(command) ? command : command.split(' ')),
      ...more,
    ]
  }
}
