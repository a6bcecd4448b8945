import { splitWoolName } from '../../protocol/names.ts'
import {
  INDEX_FORMAT,
  inCitingOrder,
  type PackageIndex,
} from '../../protocol/project/package-index.ts'
import { recordId, type SignedRecord } from '../../protocol/records/codec.ts'
import type { Ledger } from '../gossip/ledger.ts'
import type { Document } from '../package-source.ts'
import type { PackageFinder } from './package-finder.ts'
import { documentOf, Rendered } from './rendered.ts'

/** The signed records of each package, for clients that judge them for themselves. */
export class PackageIndexes {
  private readonly rendered = new Rendered()

  constructor(
    private readonly ledger: Ledger,
    private readonly finder: PackageFinder,
  ) {}

  /** `name` is `ns/name`, and `namespace` the id that is meant by it. */
  async of(name: string, namespace: string): Promise<Document> {
    const { claim, releases } = await this.finder.find(`@${name}`, { namespace })
    const available = new Set(await this.finder.available(releases, claim))
    const unreachable = releases.filter((one) => !available.has(one)).map(({ version }) => version)
    const key = [name, namespace, ...unreachable].join(' ')
    const ready = this.rendered.find(releases, key)
    if (ready) return ready
    const records = await this.recordsOf(namespace, splitWoolName(name).name)
    const index: PackageIndex = { format: INDEX_FORMAT, name, namespace, records }
    return this.rendered.of(releases, key, () =>
      documentOf('index', unreachable.length > 0 ? { ...index, unreachable } : index),
    )
  }

  private async recordsOf(namespace: string, name: string): Promise<SignedRecord[]> {
    const ids = (await this.ledger.histories.bodiesOf(namespace, name)).map(recordId)
    const records = await Promise.all(
      ids.map(async (id): Promise<[string, SignedRecord]> => {
        const record = await this.ledger.record(id)
        // An index that lacked a revocation would bring back what that dropped.
        if (!record) throw new Error(`The record ${id} cannot be read.`)
        return [id, record]
      }),
    )
    return inCitingOrder(new Map(records))
  }
}
