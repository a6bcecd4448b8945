import { LIMITS } from '../../protocol/limits.ts'
import type { Peer } from './peer.ts'

/** A Noise frame stays in memory until its last byte comes, which a stranger need never send. */
export class UnfinishedFrames {
  private readonly held = new Map<Peer, number>()
  private total = 0

  watch(peer: Peer): void {
    const { stream } = peer.link
    let finished = stream.rawBytesRead
    // This runs after the stream's own listener, which counts only whole frames.
    stream.rawStream.on('data', ({ length }: Buffer) => {
      const stillGrowing = stream.rawBytesRead === finished && !peer.isTeammate && peer.isOpen
      finished = stream.rawBytesRead
      if (stillGrowing) this.grow(peer, length)
      else this.release(peer)
    })
    void peer.closed.then(() => this.release(peer))
  }

  private grow(peer: Peer, bytes: number): void {
    this.held.set(peer, (this.held.get(peer) ?? 0) + bytes)
    this.total += bytes
    if (this.total <= LIMITS.strangerUnfinishedBytes) return
    const [largest] = [...this.held].reduce((a, b) => (b[1] > a[1] ? b : a))
    this.release(largest)
    largest.drop('it holds too much memory with an unfinished message')
  }

  private release(peer: Peer): void {
    this.total -= this.held.get(peer) ?? 0
    this.held.delete(peer)
  }
}
