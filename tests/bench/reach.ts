/** Who held what, and who could reach whom: the soak's own account, which asks no daemon. */
export class Reach {
  /** By machine, the times that it ran from and until. */
  #runs = new Map()
  #cuts = []
  /** By package, since when each machine has held it with all that it depends on. */
  #holders = new Map()

  /** `graceMs` is what a holder gets to be found in, after it starts or a partition heals. */
  constructor(graceMs) {
    this.graceMs = graceMs
  }

  /** Returns what to call just before it goes. */
  started(machine) {
    if (!this.#runs.has(machine)) this.#runs.set(machine, [])
    return begin(this.#runs.get(machine))
  }

  /** Returns what to call once it has healed. */
  cut(island) {
    return begin(this.#cuts, { island })
  }

  holds(machine, spec) {
    const holders = this.#holders.get(spec) ?? new Map()
    if (!holders.has(machine)) holders.set(machine, performance.now())
    this.#holders.set(spec, holders)
  }

  /** Whether the machine, or one that it could reach from `from` until now, held the package. */
  couldGet(machine, spec, from) {
    const since = from - this.graceMs
    const runs = (one, start) =>
      this.#runs.get(one).some((run) => run.from <= start && run.until === Infinity)
    const parted = ({ host }) =>
      this.#cuts.some(
        ({ island, until }) =>
          until > since && island.includes(host) !== island.includes(machine.host),
      )
    const serves = ([holder, heldAt]) =>
      heldAt <= from && (holder === machine || (runs(holder, since) && !parted(holder)))
    return runs(machine, from) && [...(this.#holders.get(spec) ?? [])].some(serves)
  }
}

function begin(spans, fields) {
  const span = { from: performance.now(), until: Infinity, ...fields }
  spans.push(span)
  return () => {
    span.until = performance.now()
  }
}
