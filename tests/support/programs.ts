import { once } from 'node:events'
import { cpSync } from 'node:fs'
import { basename, join } from 'node:path'
import { createInterface } from 'node:readline'
import { CHECKOUT } from './files.js'
import { Machine } from './machine.ts'
import { Project } from './project.ts'

/** A made copy of a project of this checkout, with more workspaces by their `index.ts`. */
export async function madeCopyOf(path, more = {}) {
  const project = new Project(new Machine(), {})
  const filter = (file) => !['wool-stuff', 'tsconfig.json'].includes(basename(file))
  cpSync(join(CHECKOUT, path), project.folder, { recursive: true, filter })
  const root = project.read('wool.json')
  root.workspaces.push(...Object.keys(more))
  project.write({ 'wool.json': root })
  for (const [name, source] of Object.entries(more))
    project.write({
      [`${name}/wool.json`]: { name, entry: 'index.ts' },
      [`${name}/index.ts`]: source,
    })
  await project.says('make')
  return project
}

/** A project of the one package acme/app. */
export function appOf(source, files = {}) {
  const manifest = { name: 'acme/app', version: '1.0.0', entry: 'index.ts' }
  return new Project(new Machine(), { 'wool.json': manifest, 'index.ts': source, ...files })
}

/** Resolves to the address of `wool run NAME serve`, which runs until the test ends. */
export async function serve({ machine, folder }, name) {
  const argv = [...machine.bin, 'run', '--json', name, 'serve', '--port', '0']
  const child = machine.spawn(['sh', '-c', 'cd "$0" && exec "$@"', folder, ...argv])
  child.stderr.resume()
  const [line] = await once(createInterface({ input: child.stdout }), 'line')
  return JSON.parse(line).url
}
