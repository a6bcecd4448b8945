import type { BlobId, Entry } from 'hyperdrive'
import { z } from 'zod'
import { count, sha512 } from '../../protocol/fields.ts'
import { blockCount } from './content.ts'
import type { FileMetadata } from './drive-writer.ts'

const fileSchema = z.object({
  blob: z
    .object({ blockOffset: count, blockLength: count, byteOffset: count, byteLength: count })
    .refine((blob) => blob.blockLength === blockCount(blob.byteLength)),
  metadata: z.looseObject({ sha512 }),
})

/** A drive's entry, if it is laid out as wool writes them. Another machine may have written it. */
export function fileOf(entry: Entry | null): { blob: BlobId; metadata: FileMetadata } | undefined {
  return fileSchema.safeParse(entry?.value).data
}
