import { promisify } from 'node:util'
import { gunzip } from 'node:zlib'
import { LRUCache } from 'lru-cache'
import { MiB } from '../../protocol/limits.ts'
import type { DistTable } from '../../protocol/packument/digest.ts'
import { Turns } from '../async/turns.ts'
import type { Body } from '../store/blobs.ts'
import { type Content, contentOf } from '../store/content.ts'
import type { NewFile } from '../store/drive-writer.ts'
import { isDiskFull } from '../store/room.ts'
import type { BlobRef, DriveRole, PackumentRow, TarballRow } from '../store/rows.ts'
import type { Store } from '../store/store.ts'
import { BorrowedStore } from './borrowed-store.ts'
import type { Prepared } from './packument-jobs.ts'
import { asBuffer } from './packument-workers.ts'
import { lostImport } from './upstream-errors.ts'

export type Provenance = Pick<
  PackumentRow,
  'origin' | 'etag' | 'checkedAt' | 'restricted' | 'gated' | 'secondHand' | 'local'
>

/** A stored part of a packument has gone: it was damaged, or replaced while it was being read. */
export class PackumentLost extends Error {}

const PARTS = ['full', 'abbreviated', 'dists'] as const
type Part = (typeof PARTS)[number]

/** What is held of one upstream: its drives' files and their rows. */
export class MirrorStore {
  readonly borrowed: BorrowedStore
  /** Called with the name of each tarball that is stored. */
  onStored: ((name: string) => void) | undefined
  private readonly rows = new LRUCache<string, PackumentRow>({ max: 4096 })
  private readonly hashes = new LRUCache<string, string>({ max: 8192 })
  private readonly tables = new LRUCache<string, DistTable>({ maxSize: 4 * MiB })
  /** Packuments that the disk had no room for, which are served from memory. */
  private readonly unstored = new WeakSet<BlobRef>()
  private readonly turns = new Turns()

  constructor(
    private readonly store: Store,
    readonly upstream: string,
  ) {
    this.borrowed = new BorrowedStore(store, upstream, (name) => this.onStored?.(name))
  }

  async packument(name: string): Promise<PackumentRow | undefined> {
    return this.rows.get(name) ?? this.turns.take(name, () => this.load(name))
  }

  packuments(): Promise<PackumentRow[]> {
    return this.store.index.packuments.list(this.upstream)
  }

  async part(row: PackumentRow, part: Part): Promise<Buffer> {
    const bytes = await this.store.blobs.read(row[part].sha512)
    if (bytes) return bytes
    // Its row stays, or the upstream's package of that name would take its place.
    if (row.local) throw lostImport(row.name)
    await this.turns.take(row.name, async () => {
      if ((await this.load(row.name))?.[part].sha512 === row[part].sha512)
        await this.unlist(row.name)
    })
    throw new PackumentLost(`The stored packument for ${row.name} cannot be read.`)
  }

  async isWhole(row: PackumentRow): Promise<boolean> {
    const held = await Promise.all(partsOf(row).map(({ sha512 }) => this.store.blobs.has(sha512)))
    return !held.includes(false)
  }

  async dists(row: PackumentRow): Promise<DistTable> {
    const cached = this.tables.get(row.dists.sha512)
    if (cached) return cached
    const json = await promisify(gunzip)(await this.part(row, 'dists'))
    const { dists } = JSON.parse(json.toString()) as { dists: DistTable }
    this.tables.set(row.dists.sha512, dists, { size: json.length })
    return dists
  }

  /** Replaces the last revision, and frees its blocks. */
  putPackument(name: string, prepared: Prepared, provenance: Provenance): Promise<PackumentRow> {
    const full = contentOf(asBuffer(prepared.full))
    const abbreviated = contentOf(asBuffer(prepared.abbreviated))
    const dists = contentOf(asBuffer(prepared.dists))
    const row: PackumentRow = {
      name,
      full: refOf(full),
      abbreviated: refOf(abbreviated),
      dists: refOf(dists),
      dependsOn: prepared.dependsOn,
      publishedAt: Math.min(prepared.publishedAt ?? provenance.checkedAt, provenance.checkedAt),
      ...provenance,
    }
    const files: NewFile[] = [
      { path: packumentFile(name, 'abbreviated'), content: abbreviated },
      { path: packumentFile(name, 'dists'), content: dists },
      { path: packumentFile(name, 'full'), content: full, packument: row },
    ]
    return this.turns.take(name, async () => {
      const old = await this.load(name)
      if (
        old?.restricted === row.restricted &&
        old.local === row.local &&
        !this.unstored.has(old.full) &&
        PARTS.every((p) => old[p].sha512 === row[p].sha512) &&
        (await this.isWhole(old))
      ) {
        return this.save(row)
      }
      const freeOld = await this.planToFree(old)
      await this.store.writer.put(this.role(row.restricted), files).catch((error: unknown) => {
        if (!isDiskFull(error) || row.local) throw error
        this.unstored.add(row.full)
      })
      for (const part of PARTS)
        this.store.blobs.remember(row[part].sha512, asBuffer(prepared[part]))
      this.rows.set(name, row)
      if (!this.unstored.has(row.full)) await freeOld()
      return row
    })
  }

  /** The upstream has just said that it is unchanged. */
  confirm(row: PackumentRow): Promise<PackumentRow> {
    return this.turns.take(row.name, async () => {
      const current = await this.load(row.name)
      return current?.full.sha512 === row.full.sha512
        ? this.save({ ...current, checkedAt: Date.now() })
        : row
    })
  }

  /** Its tarballs stay, for the lockfiles that name them. */
  removePackument(name: string): Promise<void> {
    return this.turns.take(name, async () => {
      const free = await this.planToFree(await this.load(name))
      await this.unlist(name)
      await free()
    })
  }

  /** Of one package, or of all. */
  tarballs(name?: string): Promise<TarballRow[]> {
    return this.store.index.tarballs.list(this.upstream, ...(name ? [name] : []))
  }

  /** The sha512 of a tarball that is on disk. */
  async storedHash(name: string, version: string): Promise<string | undefined> {
    const row = await this.store.index.tarballs.get(this.upstream, name, version)
    return row && (await this.store.blobs.has(row.sha512)) ? row.sha512 : undefined
  }

  async tarball(name: string, version: string): Promise<Body | undefined> {
    const { index, blobs } = this.store
    const key = `${name} ${version}`
    const sha512 =
      this.hashes.get(key) ?? (await index.tarballs.get(this.upstream, name, version))?.sha512
    if (!sha512) return undefined
    const body = await blobs.open(sha512)
    if (body) this.hashes.set(key, sha512)
    else await this.removeTarball({ name, version, sha512 })
    return body
  }

  async putTarball(
    name: string,
    version: string,
    content: Content,
    restricted: boolean,
  ): Promise<void> {
    const tarball = { name, version, sha512: content.sha512 }
    const path = `/tarballs/${name}/${version}.tgz`
    await this.store.writer.put(this.role(restricted), [{ path, content, tarball }])
    this.store.usage.touch(content.sha512)
    this.onStored?.(name)
    this.hashes.delete(`${name} ${version}`)
  }

  async removeTarball({ name, version, sha512 }: TarballRow): Promise<void> {
    const { index, blobs, drives } = this.store
    const copies = await blobs.copies(sha512)
    await index.write(index.tarballs.delete([this.upstream, name, version]))
    this.hashes.delete(`${name} ${version}`)
    for (const copy of copies) {
      const role = (await drives.find(copy.drive))?.role
      // One copy only: any other is that of a row with the same bytes.
      if (role?.kind === 'mirror' && role.upstream === this.upstream) return blobs.remove(copy)
    }
  }

  private role(restricted: boolean): DriveRole {
    return { kind: 'mirror', upstream: this.upstream, restricted }
  }

  private async load(name: string): Promise<PackumentRow | undefined> {
    const row = this.rows.get(name) ?? (await this.store.index.packuments.get(this.upstream, name))
    if (row) this.rows.set(name, row)
    return row
  }

  private async save(row: PackumentRow): Promise<PackumentRow> {
    const { index } = this.store
    this.rows.set(row.name, row)
    if (this.unstored.has(row.full)) return row
    await index
      .write(index.packuments.put([this.upstream, row.name], row))
      .catch((error: unknown) => {
        if (!isDiskFull(error)) throw error
      })
    return row
  }

  private async unlist(name: string): Promise<void> {
    const { index } = this.store
    this.rows.delete(name)
    await index.write(index.packuments.delete([this.upstream, name]))
  }

  /** Finds the copies now, as a new revision may bring more with the same hashes. */
  private async planToFree(row: PackumentRow | undefined): Promise<() => Promise<void>> {
    if (!row) return async () => {}
    const { blobs, drives } = this.store
    const { key } = await drives.own(this.role(row.restricted))
    const copies = await Promise.all(PARTS.map((part) => blobs.copies(row[part].sha512)))
    return async () => {
      for (const copy of copies.flat()) if (copy.drive === key) await blobs.remove(copy)
    }
  }
}

export function partsOf(row: PackumentRow): BlobRef[] {
  return PARTS.map((part) => row[part])
}

function packumentFile(name: string, part: Part): string {
  return `/packuments/${name}/${part}.json.gz`
}

function refOf({ sha512, size }: BlobRef): BlobRef {
  return { sha512, size }
}
