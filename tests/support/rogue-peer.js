import { once } from 'node:events'
import { createServer } from 'node:net'
import SecretStream from '@hyperswarm/secret-stream'
import Corestore from 'corestore'
import Protomux from 'protomux'
import ProtomuxRPC from 'protomux-rpc'
import { feedManifest } from '../../dist/daemon/gossip/feeds.js'
import { parseTeamCode, proveMembership } from '../../dist/protocol/team.js'
import { CHUNK_BYTES } from '../../dist/protocol/wire.js'

/** A peer that speaks the wire protocol on the real stack, and says whatever a test tells it to. */
export class RoguePeer {
  /** What it offers and sends for each sha512, true or not. */
  blobs = new Map()
  /** The signed versions that it claims to hold, by the hash of a name. */
  offers = new Map()
  /** Every question put to it, as `{method, question}`. */
  asked = []
  /** Overrides for how it answers. */
  answers = {}
  links = new Set()

  /** With `code` it is a teammate. Daemons reach it by `--peer`. */
  static async listen(folder, { code, host = '127.0.0.1', port = 0, versions = [1] } = {}) {
    const rogue = new RoguePeer()
    rogue.store = new Corestore(folder)
    rogue.keyPair = await rogue.store.createKeyPair('identity')
    rogue.feed = rogue.store.get({
      manifest: feedManifest(rogue.keyPair.publicKey, null),
      keyPair: rogue.keyPair,
    })
    await rogue.feed.ready()
    rogue.server = createServer((socket) =>
      rogue.#accept(socket, code && parseTeamCode(code), versions),
    )
    await once(rogue.server.listen(port, host), 'listening')
    rogue.peerPort = rogue.server.address().port
    return rogue
  }

  get link() {
    return [...this.links].at(-1)
  }

  async ask(method, question) {
    const answer = await this.link.rpc.request(method, Buffer.from(JSON.stringify(question)))
    return method === 'read' ? answer : JSON.parse(answer)
  }

  /** Appends blocks to its feed, and resolves once the daemon has read them or hung up. */
  async gossip(blocks) {
    await this.feed.append(blocks)
    if (this.link) await this.#announce(this.link)
  }

  /** Block 0 of a core, or null if the daemon does not serve it. */
  async firstBlock(key) {
    const core = this.store.get({ key })
    await core.ready()
    core.replicate(this.link.mux)
    await core.update({ wait: true })
    return core.peers.length === 0 ? null : core.get(0)
  }

  async close() {
    this.server.close()
    for (const { stream } of this.links) stream.destroy()
    await this.store.close()
  }

  async #accept(socket, team, versions) {
    const stream = new SecretStream(false, socket, { keyPair: this.keyPair })
    stream.on('error', () => {})
    if (!(await stream.opened)) return
    stream.setKeepAlive(2000)
    const mux = Protomux.from(stream)
    const rpc = new ProtomuxRPC(mux, {
      protocol: 'wool',
      handshake: Buffer.from(versions),
      valueEncoding: null,
    })
    const link = { stream, mux, rpc }
    for (const [method, usual] of Object.entries(this.#usualAnswers())) {
      rpc.respond(method, async (bytes) => {
        const question = JSON.parse(bytes)
        this.asked.push({ method, question })
        const answer = await (this.answers[method] ?? usual)(question)
        return Buffer.isBuffer(answer) ? answer : Buffer.from(JSON.stringify(answer))
      })
    }
    this.feed.replicate(mux)
    const proof = team ? proveMembership(team, stream) : null
    await rpc.request('hello', Buffer.from(JSON.stringify({ proof }))).catch(() => {})
    if (stream.destroyed) return
    this.links.add(link)
    stream.on('close', () => this.links.delete(link))
    if (team) rpc.event('head', Buffer.from(JSON.stringify({ feed: 'team', length: 0 })))
    await this.#announce(link)
  }

  #announce({ rpc }) {
    const head = { feed: 'public', length: this.feed.length }
    return rpc.request('head', Buffer.from(JSON.stringify(head))).catch(() => {})
  }

  #usualAnswers() {
    const offer = (bytes) => (bytes ? { size: bytes.length, restricted: false, drive: null } : null)
    return {
      hello: () => null,
      head: () => null,
      locate: (hashes) => hashes.map((sha512) => offer(this.blobs.get(sha512))),
      holdings: ({ names }) => names.map(() => null),
      signed: (hashes) => hashes.map((hash) => this.offers.get(hash) ?? []),
      read: ({ sha512, chunk }) =>
        this.blobs.get(sha512).subarray(chunk * CHUNK_BYTES, (chunk + 1) * CHUNK_BYTES),
    }
  }
}
