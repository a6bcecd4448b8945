import { Bell } from '../async/bell.ts'
import { within } from '../async/within.ts'

/** How long peers may take to turn up after a start, or a change of team or network. */
const USUAL_MS = 2500
/** For one that has been heard of, and is still on its way over a slow or lossy link. */
const LONGEST_MS = 10_000

/** The time in which "no peer has it" may only mean "no peer is here yet". */
export class Gathering {
  private beganAt = Number.NEGATIVE_INFINITY
  private readonly awaited = new Set<Promise<unknown>>()
  private readonly news = new Bell()

  begin(): void {
    this.beganAt = performance.now()
  }

  /** If the gathering is still on, it lasts until this step of a peer's arrival is over. */
  waitFor(step: Promise<unknown>): void {
    if (this.left(this.beganAt) <= 0) return
    this.awaited.add(step)
    const over = (): void => {
      this.awaited.delete(step)
      if (this.awaited.size === 0) this.news.ring()
    }
    step.then(over, over)
  }

  newsCame(): void {
    this.news.ring()
  }

  /** Tries now, and again with each piece of news, for as long as more are expected. */
  async during<T>(attempt: () => Promise<T | undefined>): Promise<T | undefined> {
    const { beganAt } = this
    for (;;) {
      const [news, wasOn] = [this.news.next(), this.left(beganAt) > 0]
      const result = await attempt()
      if (result !== undefined || !wasOn) return result
      let hasNews: true | undefined
      do hasNews = await within(news, this.left(beganAt))
      while (!hasNews && this.left(beganAt) > 0)
      if (!hasNews) return undefined
    }
  }

  /** Waits for the peers that have been heard of, and are not here yet. */
  async arrivals(): Promise<void> {
    await this.during(async () => this.awaited.size === 0 || undefined)
  }

  private left(beganAt: number): number {
    return beganAt + (this.awaited.size > 0 ? LONGEST_MS : USUAL_MS) - performance.now()
  }
}
