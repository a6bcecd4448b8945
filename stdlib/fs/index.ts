/**
 * Files. Under `wool run`, each call is checked against the `read` and `write` permissions of the
 * package that imported this. Only plain data goes in or out, so nothing here can be turned into more.
 */
import * as fs from 'node:fs/promises'

export interface Stats {
  kind: 'file' | 'directory' | 'other'
  size: number
  modified: Date
}

export async function readText(path: string): Promise<string> {
  return fs.readFile(path, 'utf8')
}

export async function readBytes(path: string): Promise<Uint8Array> {
  return new Uint8Array(await fs.readFile(path))
}

/** Text if an encoding is given, and bytes otherwise. */
export async function readFile(path: string): Promise<Uint8Array>
export async function readFile(path: string, encoding: 'utf8' | 'utf-8'): Promise<string>
export async function readFile(path: string, encoding?: string): Promise<string | Uint8Array> {
  return encoding ? readText(path) : readBytes(path)
}

/** The names in a folder, sorted. */
export async function readdir(path: string): Promise<string[]> {
  return (await fs.readdir(path)).sort()
}

export async function stat(path: string): Promise<Stats> {
  const stats = await fs.stat(path)
  const kind = stats.isFile() ? 'file' : stats.isDirectory() ? 'directory' : 'other'
  return { kind, size: stats.size, modified: stats.mtime }
}

export async function exists(path: string): Promise<boolean> {
  return fs.stat(path).then(
    () => true,
    () => false,
  )
}

export async function writeFile(path: string, content: string | Uint8Array): Promise<void> {
  await fs.writeFile(path, content)
}

export async function appendFile(path: string, content: string | Uint8Array): Promise<void> {
  await fs.appendFile(path, content)
}

/** Makes the folders above it too, and does not mind if it exists. */
export async function mkdir(path: string): Promise<void> {
  await fs.mkdir(path, { recursive: true })
}

export async function copyFile(from: string, to: string): Promise<void> {
  await fs.copyFile(from, to)
}

export async function rename(from: string, to: string): Promise<void> {
  await fs.rename(from, to)
}

/** Does not mind if it is not there. A folder needs `recursive`. A link is removed, and not followed. */
export async function rm(path: string, options: { recursive?: boolean } = {}): Promise<void> {
  await fs.rm(path, { force: true, recursive: options.recursive === true })
}
