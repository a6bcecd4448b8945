/** Callers who want the same thing at the same time share one piece of work. */
export class SingleFlight<T> {
  private readonly flights = new Map<string, Promise<T>>()

  get size(): number {
    return this.flights.size
  }

  has(key: string): boolean {
    return this.flights.has(key)
  }

  run(key: string, work: () => Promise<T>): Promise<T> {
    let flight = this.flights.get(key)
    if (!flight) {
      flight = work().finally(() => this.flights.delete(key))
      this.flights.set(key, flight)
    }
    return flight
  }
}
