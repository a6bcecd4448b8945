import { open, readdir } from 'node:fs/promises'
import { join } from 'node:path'
import { codeOf } from '../../protocol/error.ts'

/**
 * Makes RocksDB's writes survive a power cut. Its binding cannot sync the journal, and corestore's
 * `storage.flush()` flushes only a column family that nothing uses. Flushing the right one would
 * work, but each flush leaves a file, and every few files set off a compaction.
 */
export async function syncJournal(database: string): Promise<void> {
  const journals = (await readdir(database)).filter((name) => /^\d+\.log$/.test(name))
  // Windows cannot open a folder, and has no need to.
  const folder = process.platform === 'win32' ? [] : ['.']
  for (const name of [...journals, ...folder]) {
    const file = await open(join(database, name), name === '.' ? 'r' : 'r+').catch((error) => {
      // A journal is deleted only once its content is safe in a table.
      if (codeOf(error) !== 'ENOENT') throw error
    })
    await file?.sync().finally(() => file.close())
  }
}
