/** How long a fallback that stepped in is asked first. */
const FALLBACK_MS = 30_000

/** The addresses of one upstream, and the order in which to try them. */
export class Sites {
  private standIn: { index: number; until: number } | undefined

  /** The upstream's own address comes first. */
  constructor(readonly all: readonly string[]) {}

  /** Gives the next address each time that it is called. */
  rotation(): () => string {
    let next = this.standIn && performance.now() < this.standIn.until ? this.standIn.index : 0
    return () => this.all[next++ % this.all.length] as string
  }

  delivered(site: string): void {
    const index = this.all.indexOf(site)
    const now = performance.now()
    if (index === 0) this.standIn = undefined
    else if (this.standIn?.index !== index || now >= this.standIn.until)
      this.standIn = { index, until: now + FALLBACK_MS }
  }
}
