/** Something that happens again and again, and that any number of callers can wait for. */
export class Bell {
  private waiting: Promise<true> | undefined
  private wake = (): void => {}

  next(): Promise<true> {
    this.waiting ??= new Promise((resolve) => {
      this.wake = () => resolve(true)
    })
    return this.waiting
  }

  ring(): void {
    this.waiting = undefined
    this.wake()
  }
}
