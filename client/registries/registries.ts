import { createHash } from 'node:crypto'
import { closeSync, openSync, writeFileSync } from 'node:fs'
import type { ErrorBody } from '../../protocol/control.ts'
import { codeOf, messageOf, WoolError } from '../../protocol/error.ts'
import { LIMITS } from '../../protocol/limits.ts'
import { integrityOf } from '../../protocol/packument/digest.ts'
import { type Listing, listingOf } from '../../protocol/project/listing.ts'
import {
  type Catalogue,
  decodeCatalogue,
  decodeIndex,
  REGISTRY_PATH,
  verifyIndex,
} from '../../protocol/project/package-index.ts'
import type { Published } from '../../protocol/project/published.ts'
import { PEERS } from '../../protocol/project/registries.ts'
import type { Context } from '../command.ts'
import { needDaemon } from '../control/connect.ts'
import { bodyOf, HttpGetter, type Reply } from './http-get.ts'
import { Sites } from './sites.ts'

export interface Access {
  mirrors: ReadonlyMap<string, string[]>
  allowHttp: boolean
}

/** Reads wool registries. Each index is fetched once, and all that comes is checked. */
export class Registries {
  private readonly http: HttpGetter
  private readonly sites: Sites
  private readonly listings = new Map<string, Promise<Listing | undefined>>()
  private daemon: Promise<string> | undefined

  constructor(
    private readonly context: Context,
    { mirrors, allowHttp }: Access,
  ) {
    this.http = new HttpGetter(allowHttp)
    this.sites = new Sites(mirrors)
  }

  get indexesAsked(): number {
    return this.listings.size
  }

  /** Undefined if the registry has no such package. Only peers can be asked for one `namespace`. */
  listing(registry: string, name: string, namespace = 'any'): Promise<Listing | undefined> {
    const key = `${registry} ${name} ${registry === PEERS ? namespace : ''}`
    const listing =
      this.listings.get(key) ??
      this.sites.first(registry, name, async (site) => {
        const reply = await this.get(site, `${name}/index.json`, { namespace })
        if (!reply) return undefined
        const index = decodeIndex(await bodyOf(reply, LIMITS.indexBytes), name)
        // Our own daemon has judged these already.
        if (site !== PEERS) verifyIndex(index)
        const found = listingOf(name, registry, index)
        return found.releases.length > 0 ? found : undefined
      })
    this.listings.set(key, listing)
    return listing
  }

  async catalogue(registry: string): Promise<Catalogue['packages'] | undefined> {
    return this.sites.first(registry, 'its list of packages', async (site) => {
      const reply = await this.get(site, 'index.json', {})
      return reply && decodeCatalogue(await bodyOf(reply, LIMITS.indexBytes)).packages
    })
  }

  async download(
    release: Published,
    file: string,
    onBytes: (count: number) => void,
  ): Promise<void> {
    const { registry, name, version, namespace, checksum, withdrawn } = release
    const query = withdrawn === 'disputed' ? `?integrity=${encodeURIComponent(checksum)}` : ''
    await this.sites.first(registry, `${name} ${version}`, async (site) => {
      const reply = await this.get(site, `${name}/${version}.tgz${query}`, { namespace })
      if (!reply)
        throw new WoolError('NOT_FOUND', {
          problem: 'It lists that version, and lacks its tarball.',
        })
      if ((await save(reply, file, release.size, onBytes)) === checksum) return true
      throw new WoolError('CHECKSUM_MISMATCH', {
        problem: 'The tarball that it sent is not the one that was signed.',
      })
    })
  }

  /** The daemon's URL. It is started if need be. */
  daemonUrl(): Promise<string> {
    this.daemon ??= needDaemon(this.context).then(({ status }) => status.url)
    return this.daemon
  }

  /** Gives up on all that is under way. */
  async close(): Promise<void> {
    this.sites.close()
    await this.http.close()
  }

  /** Undefined where the site says that there is no such file. */
  private async get(
    site: string,
    path: string,
    forDaemon: Record<string, string>,
  ): Promise<Reply | undefined> {
    const isOwn = site === PEERS
    const url = new URL((isOwn ? await this.daemonUrl() : site) + REGISTRY_PATH + path)
    if (isOwn)
      for (const [key, value] of Object.entries(forDaemon)) url.searchParams.set(key, value)
    const reply = await this.http.get(url.href, path.endsWith('.json') ? 'gzip' : 'identity', isOwn)
    const { statusCode } = reply
    if (statusCode === 200) return reply
    const failure = await bodyOf(reply, LIMITS.requestBodyBytes)
      .then((body) => (JSON.parse(body.toString()) as ErrorBody).failure)
      .catch(() => undefined)
    if (statusCode === 404 || statusCode === 410) return undefined
    if (isOwn && failure) throw WoolError.from(failure)
    // Another daemon does not serve a namespace that it has only heard of.
    if (['NAMESPACE_NOT_TRUSTED', 'NAME_CLASH'].includes(codeOf(failure) ?? '')) return undefined
    throw new Error(`it answered with status ${statusCode}`)
  }
}

/** Resolves to the checksum of what came, which is cut off once it is too long to be right. */
async function save(
  { body }: Reply,
  file: string,
  size: number,
  onBytes: (count: number) => void,
): Promise<string> {
  const hash = createHash('sha512')
  const descriptor = onDisk(() => openSync(file, 'w'))
  let received = 0
  try {
    for await (const chunk of body as AsyncIterable<Buffer>) {
      hash.update(chunk)
      received += chunk.length
      if (received > size) break
      onDisk(() => writeFileSync(descriptor, chunk))
      onBytes(chunk.length)
    }
  } finally {
    closeSync(descriptor)
  }
  return integrityOf(hash.digest('hex'))
}

/** Trouble here is no fault of the registry's. */
function onDisk<T>(write: () => T): T {
  try {
    return write()
  } catch (error) {
    throw new WoolError(codeOf(error) === 'ENOSPC' ? 'DISK_FULL' : 'CANNOT_OPEN_STORE', {
      problem: `A download cannot be saved: ${messageOf(error)}.`,
      next: 'Check that the disk has room and that you may write to $WOOL_HOME, then try again.',
    })
  }
}
