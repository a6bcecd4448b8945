import { Level } from 'level'
import { newerFormat } from '../../protocol/error.ts'
import type { Claim } from '../../protocol/records/schema.ts'
import type {
  BlobRow,
  CursorRow,
  DriveRow,
  NameRow,
  PackumentRow,
  ReleaseRow,
  TarballRow,
} from './rows.ts'
import { type Change, type Database, Table } from './table.ts'

export const INDEX_FORMAT = 1

/** Look-up tables in level. Nothing lives here alone: the drives and feeds can rebuild it all. */
export class Index {
  /** By name: `format`, `untrusted-bytes`, and `indexed` with a feed's label. */
  readonly counters: Table<number>
  /** By the drive's key. */
  readonly drives: Table<DriveRow>
  /** By discovery key, for the cores of package drives. */
  readonly cores: Table<{ key: string; drive: string }>
  /** By sha512, drive and start. */
  readonly blobs: Table<BlobRow>
  /** By upstream, name and version. */
  readonly tarballs: Table<TarballRow>
  /** By upstream and name. */
  readonly packuments: Table<PackumentRow>
  /** By record id: where in our feeds it is. */
  readonly records: Table<{ feed: string; sequence: number }>
  /** By namespace id. */
  readonly claims: Table<Claim>
  /** By name and namespace id: every claim heard. */
  readonly names: Table<NameRow>
  /** By team, name and namespace id. */
  readonly endorsements: Table<NameRow>
  /** By namespace id, package and record id. */
  readonly releases: Table<ReleaseRow>
  /** By the dependency's npm name, the dependant's namespace id, and the pinned id. */
  readonly pins: Table<{ by: string; namespace: string }>
  /** By the key of a peer's feed. */
  readonly cursors: Table<CursorRow>

  private constructor(private readonly db: Database) {
    this.counters = new Table(db, 'counters')
    this.drives = new Table(db, 'drives')
    this.cores = new Table(db, 'cores')
    this.blobs = new Table(db, 'blobs')
    this.tarballs = new Table(db, 'tarballs')
    this.packuments = new Table(db, 'packuments')
    this.records = new Table(db, 'records')
    this.claims = new Table(db, 'claims')
    this.names = new Table(db, 'names')
    this.endorsements = new Table(db, 'endorsements')
    this.releases = new Table(db, 'releases')
    this.pins = new Table(db, 'pins')
    this.cursors = new Table(db, 'cursors')
  }

  static async open(folder: string): Promise<Index> {
    const db: Database = new Level(folder, { valueEncoding: 'json' })
    await db.open()
    const index = new Index(db)
    const format = (await index.counters.get('format')) ?? 0
    if (format <= INDEX_FORMAT) return index
    await db.close()
    throw newerFormat(folder, format, INDEX_FORMAT)
  }

  /** All or none. */
  write(...changes: Change[]): Promise<void> {
    return this.db.batch(changes)
  }

  clear(): Promise<void> {
    return this.db.clear()
  }

  close(): Promise<void> {
    return this.db.close()
  }
}
