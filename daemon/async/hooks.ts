/** An event whose listeners run in turn, and are waited for by whoever raises it. */
export class Hooks<Args extends unknown[] = []> {
  private readonly listeners: ((...args: Args) => unknown)[] = []

  add(listener: (...args: Args) => unknown): void {
    this.listeners.push(listener)
  }

  async run(...args: Args): Promise<void> {
    for (const listener of this.listeners) await listener(...args)
  }
}
