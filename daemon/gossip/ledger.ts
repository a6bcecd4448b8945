import { WoolError } from '../../protocol/error.ts'
import {
  decodeRecord,
  encodeRecord,
  recordId,
  type SignedRecord,
} from '../../protocol/records/codec.ts'
import { isMark } from '../../protocol/records/marks.ts'
import type { Body, Claim, Mark, Release } from '../../protocol/records/schema.ts'
import { judgeRecord, namespaceOf, type Verdict } from '../../protocol/records/verdict.ts'
import { Hooks } from '../async/hooks.ts'
import { readAhead } from '../async/read-ahead.ts'
import { Turns } from '../async/turns.ts'
import type { Membership } from '../network/membership.ts'
import type { Store } from '../store/store.ts'
import type { Change } from '../store/table.ts'
import type { Feed, Feeds } from './feeds.ts'

export type Outcome = Verdict | { kind: 'known' } | { kind: 'unwanted' }

/** Has the last word on a valid record, for the sake of quotas. */
export type Admit = (body: Body, size: number) => boolean

/**
 * The records that this daemon believes. They are appended to its feeds and then indexed, so a
 * crash between the two is mended by replaying the feeds' tails.
 */
export class Ledger {
  readonly grown = new Hooks<[Body[]]>()
  private readonly turns = new Turns()

  private constructor(
    private readonly store: Store,
    private readonly feeds: Feeds,
    private readonly membership: Membership,
  ) {}

  static async open(store: Store, feeds: Feeds, membership: Membership): Promise<Ledger> {
    const ledger = new Ledger(store, feeds, membership)
    for (const feed of feeds.list()) await ledger.indexTail(feed)
    return ledger
  }

  claim(namespace: string): Promise<Claim | undefined> {
    return this.store.index.claims.get(namespace)
  }

  /** Of one package or of a whole namespace, in the order that they were accepted. */
  async releases(...prefix: [namespace: string, name?: string]): Promise<Release[]> {
    const rows = await this.store.index.releases.list(...(prefix as string[]))
    return rows.sort((a, b) => a.sequence - b.sequence).map(({ release }) => release)
  }

  marks(namespace: string, name: string): Promise<Mark[]> {
    return this.store.index.marks.list(namespace, name)
  }

  /** For records made on this machine: they are on disk for good, or this fails. */
  async add(...records: SignedRecord[]): Promise<void> {
    const outcomes = await this.accept(records)
    outcomes.forEach(refuseUnlessValid)
    if (outcomes.some(({ kind }) => kind === 'valid')) await this.store.sync()
  }

  async check(record: SignedRecord): Promise<void> {
    const claim = await this.claim(namespaceOf(record.body))
    refuseUnlessValid(judgeRecord(record, { claim, team: this.membership.team }))
  }

  /** One outcome for each record, up to and including the first that is forged. */
  async accept(records: SignedRecord[], admit: Admit = () => true): Promise<Outcome[]> {
    const accepted = new Map<string, { record: SignedRecord; team: string | null }>()
    const outcomes: Outcome[] = []
    const consider = async (record: SignedRecord): Promise<Outcome> => {
      const id = recordId(record.body)
      if (accepted.has(id) || (await this.store.index.records.get(id))) return { kind: 'known' }
      const namespace = namespaceOf(record.body)
      const justNow = accepted.get(namespace)?.record.body
      const claim = justNow?.type === 'claim' ? justNow : await this.claim(namespace)
      const verdict = judgeRecord(record, { claim, team: this.membership.team })
      if (verdict.kind !== 'valid') return verdict
      if (!admit(record.body, encodeRecord(record).length)) return { kind: 'unwanted' }
      accepted.set(id, { record, team: verdict.team })
      return verdict
    }

    await this.turns.take('ledger', async () => {
      for (const record of records) {
        outcomes.push(await consider(record))
        if (outcomes.at(-1)?.kind === 'forged') break
      }
      const all = [...accepted.values()]
      for (const team of new Set(all.map((entry) => entry.team))) {
        const blocks = all.filter((entry) => entry.team === team).map((e) => encodeRecord(e.record))
        await this.append(await this.feeds.ensure(team), blocks)
      }
    })
    if (accepted.size > 0) await this.grown.run([...accepted.values()].map((e) => e.record.body))
    return outcomes
  }

  private async append(feed: Feed, blocks: Buffer[]): Promise<void> {
    this.store.room.claim(blocks.reduce((sum, { length }) => sum + length, 0))
    await feed.core.append(blocks)
    // A feed that lost its tail in a power cut would fork, and its readers would stop for good.
    this.store.sync().catch(() => {})
    await this.indexTail(feed)
  }

  private async indexTail({ label, core }: Feed): Promise<void> {
    const { index } = this.store
    const start = (await index.counters.get('indexed', label)) ?? 0
    // After a power cut the index can be ahead of the feed.
    if (start > core.length) return index.write(index.counters.put(['indexed', label], core.length))
    const changes: Change[] = []
    let sequence = start
    for await (const block of readAhead(core.length - start, 64, (i) => core.get(start + i))) {
      changes.push(...this.changesFor(decodeRecord(block as Buffer).body, label, sequence++))
      if (changes.length < 1000 && sequence < core.length) continue
      await index.write(...changes.splice(0), index.counters.put(['indexed', label], sequence))
    }
  }

  private *changesFor(body: Body, feed: string, sequence: number): Generator<Change> {
    const { index } = this.store
    const id = recordId(body)
    yield index.records.put([id], { feed, sequence })
    if (body.type === 'claim') {
      yield index.claims.put([id], body)
      yield index.names.put([body.name, id], { name: body.name, id })
    } else if (body.type === 'endorsement') {
      const { team, name, namespace } = body
      yield index.endorsements.put([team, name, namespace], { name, id: namespace })
    } else if (isMark(body)) {
      yield index.marks.put([body.namespace, body.package, id], body)
    } else if (body.type === 'release') {
      const by = body.namespace
      yield index.releases.put([by, body.package, id], { release: body, sequence })
      for (const { name, namespace } of body.dependencies) {
        if (namespace && namespace !== by)
          yield index.pins.put([name, by, namespace], { by, namespace })
      }
    }
  }
}

function refuseUnlessValid(outcome: Outcome): void {
  if (outcome.kind !== 'forged' && outcome.kind !== 'undecided') return
  throw new WoolError('BAD_RECORD', { problem: `The record was refused: ${outcome.reason}.` })
}
