import { setTimeout as sleep } from 'node:timers/promises'
import type SecretStream from '@hyperswarm/secret-stream'
import type Hypercore from 'hypercore'
import pLimit from 'p-limit'
import Protomux from 'protomux'
import ProtomuxRPC from 'protomux-rpc'
import { messageOf } from '../../protocol/error.ts'
import { encodeId } from '../../protocol/ids.ts'
import { LIMITS } from '../../protocol/limits.ts'
import type { Address } from '../../protocol/settings.ts'
import {
  type Answer,
  decodeAnswer,
  decodeQuestion,
  encodeMessage,
  type Method,
  type Question,
  questions,
  WIRE_PROTOCOL,
  WIRE_VERSION,
} from '../../protocol/wire.ts'
import type { Log } from '../log.ts'

/** A Noise connection whose handshake is done. */
export interface Link {
  stream: SecretStream
  address: Address
  /** `lan` is any direct TCP connection, whether mDNS or `--peer` led to it. */
  via: 'lan' | 'dht'
}

export type Handler<M extends Method> = (question: Question<M>, peer: Peer) => Promise<Answer<M>>
export type Handlers = { [M in Method]?: Handler<M> }

const KEEP_ALIVE_MS = 2500
const SILENCE_MS = 10_000
const SLUGGISH_MS = 500

/**
 * Protomux sends nothing until the handlers of a batch of messages have all settled. The answer to
 * `head` needs blocks from the same connection, so a handler that it could wait for would hang both.
 */
class UnawaitedRpc extends ProtomuxRPC {
  override _onrequest(request: unknown): undefined {
    super._onrequest(request)?.catch(() => this.destroy())
  }
}

/** One connection to another daemon: questions each way, within limits. */
export class Peer {
  readonly id: string
  readonly mux: Protomux
  readonly closed: Promise<void>
  /** What it sent in `hello`. Undefined until then. */
  proof: string | null | undefined
  isTeammate = false

  private readonly rpc: ProtomuxRPC
  private readonly slots = pLimit(LIMITS.openQuestions)
  private waitingSince: number | undefined
  private drained: Promise<void> | undefined
  private answering = 0
  private nextTurn = 0

  constructor(
    readonly link: Link,
    private readonly handlers: Handlers,
    private readonly log: Log,
  ) {
    const { stream } = link
    this.id = encodeId(stream.remotePublicKey)
    this.closed = new Promise((resolve) => stream.once('close', resolve))
    stream.setKeepAlive(KEEP_ALIVE_MS)
    stream.setTimeout(SILENCE_MS)
    this.mux = Protomux.from(stream)
    // The handshake lists the wire versions that the sender speaks, a byte each.
    const handshake = Buffer.from([WIRE_VERSION])
    this.rpc = new UnawaitedRpc(this.mux, {
      protocol: WIRE_PROTOCOL,
      handshake,
      valueEncoding: null,
    })
    this.rpc.on('open', (versions: Buffer) => {
      if (versions.includes(WIRE_VERSION)) return
      this.drop(
        `it speaks wire version ${versions[0]}, and this wool ${WIRE_VERSION}: upgrade the older`,
      )
    })
    this.rpc.on('close', () => this.close())
    for (const method of Object.keys(questions) as Method[]) {
      this.rpc.respond(method, (bytes) => this.answer(method, bytes))
    }
  }

  get isOpen(): boolean {
    return !this.link.stream.destroyed
  }

  /** It owes an answer and has given none for a while: not worth waiting for, if there is a choice. */
  get isSluggish(): boolean {
    return this.waitingSince !== undefined && performance.now() - this.waitingSince > SLUGGISH_MS
  }

  ask<M extends Method>(
    method: M,
    question: Question<M>,
    timeout = SILENCE_MS,
  ): Promise<Answer<M>> {
    return this.slots(async () => {
      // The answer to `head` is meant to take as long as the reading does.
      if (method !== 'head') this.waitingSince ??= performance.now()
      const bytes = await this.rpc.request(method, encodeMessage(question), { timeout })
      this.waitingSince = undefined
      return decodeAnswer(method, bytes)
    })
  }

  /** Replicates a core both ways. The caller has checked that this peer may read it. */
  replicate(core: Hypercore): void {
    // Attaching afresh reopens a channel that the peer refused before it held the core.
    core.replicator.detachFrom(this.mux)
    core.replicator.attachTo(this.mux)
  }

  drop(reason: string): void {
    if (this.isOpen) this.log.warn({ peer: this.id, reason }, 'dropped a peer')
    this.close()
  }

  close(): void {
    this.link.stream.destroy()
  }

  private async answer<M extends Method>(method: M, bytes: Buffer): Promise<Buffer> {
    try {
      // Twice the limit, as an honest peer replaces a question that timed out while we held it.
      if (++this.answering > 2 * LIMITS.openQuestions) this.drop('it has too many questions open')
      const question = this.decode(method, bytes)
      // Not `hello`: it must take effect ahead of the questions that follow it.
      if (method !== 'hello') await this.pace()
      const handler = this.handlers[method] as Handler<M>
      return encodeMessage(await handler(question, this))
    } catch (error) {
      this.log.debug({ peer: this.id, method, cause: messageOf(error) }, 'could not answer')
      // The cause could name a path on this machine, or confirm that something private exists.
      throw new Error('No answer.')
    } finally {
      this.answering--
    }
  }

  private decode<M extends Method>(method: M, bytes: Buffer): Question<M> {
    try {
      return decodeQuestion(method, bytes)
    } catch (error) {
      this.drop(`it sent a malformed ${method} question`)
      throw error
    }
  }

  /** Holds a stranger to its rate, and makes no answer for a peer that is not reading them. */
  private async pace(): Promise<void> {
    if (!this.isTeammate) {
      const now = performance.now()
      const step = 1000 / LIMITS.strangerQuestionsPerSecond
      this.nextTurn = Math.max(this.nextTurn, now - 1000) + step
      if (this.nextTurn > now) await sleep(this.nextTurn - now)
    }
    while (!this.mux.drained && this.isOpen) await this.whenDrained()
  }

  private whenDrained(): Promise<void> {
    const { stream } = this.link
    this.drained ??= new Promise((resolve) => {
      const wake = (): void => {
        stream.off('drain', wake).off('close', wake)
        this.drained = undefined
        resolve()
      }
      stream.on('drain', wake).on('close', wake)
    })
    return this.drained
  }
}
