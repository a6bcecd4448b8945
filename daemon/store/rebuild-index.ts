import type Corestore from 'corestore'
import { codeOf } from '../../protocol/error.ts'
import { fileOf } from './drive-entry.ts'
import { fileChanges } from './drive-writer.ts'
import { DRIVE_USER_DATA, type Drives, type OpenDrive } from './drives.ts'
import { INDEX_FORMAT, type Index } from './index-db.ts'
import type { DriveRow } from './rows.ts'

/**
 * Fills the index from the drives. The ledger puts records back itself, by replaying its feeds.
 * The format is written last, so a rebuild that is cut short starts again.
 */
export async function rebuildIndex(cores: Corestore, drives: Drives, index: Index): Promise<void> {
  await index.clear()
  for await (const discoveryKey of cores.list()) {
    const core = cores.get({ discoveryKey, allowFork: false, active: false })
    const description = await core.getUserData(DRIVE_USER_DATA)
    await core.close()
    if (!description) continue
    const drive = JSON.parse(description.toString()) as DriveRow
    await drives.use(drive, (open) => indexDrive(index, drive, open))
  }
  await index.write(index.counters.put(['format'], INDEX_FORMAT))
}

async function indexDrive(index: Index, drive: DriveRow, open: OpenDrive): Promise<void> {
  // A replica may know of entries that it never fetched: read it as far as it is whole.
  const length = open.metadata.contiguousLength
  if (length < 2) return
  const files = open.files.checkout(length)
  try {
    for await (const entry of files.entries({}, { wait: false })) {
      const file = fileOf(entry)
      if (!file) continue
      const { blockOffset, blockLength } = file.blob
      if (await open.blobs.has(blockOffset, blockOffset + blockLength)) {
        await index.write(...fileChanges(index, drive, file.blob, file.metadata))
      }
    }
  } catch (error) {
    // What another machine wrote need not be a drive at all.
    if (drive.role.kind !== 'package' || codeOf(error)?.startsWith('LEVEL_')) throw error
  } finally {
    await files.close()
  }
}
