export interface Lead {
  signal: AbortSignal
  /** Holds the runner-up back for `ms` from now. */
  extend(ms: number): void
}

export interface Race<T> {
  /** Resolves to undefined when it has nothing. */
  favourite(lead: Lead): Promise<T | undefined>
  runnerUp(signal: AbortSignal): Promise<T>
  headStart: number
  /** Takes a result that came second. */
  discard?(value: T): void
}

/**
 * Runs the runner-up too once the favourite has failed or used up its lead. The first result wins,
 * and the other side is aborted. If both fail, the error is the runner-up's.
 */
export async function raceWithHeadStart<T>(race: Race<T>): Promise<T> {
  const finish = new AbortController()
  const { signal } = finish
  let timer: NodeJS.Timeout | undefined
  let release = (): void => {}
  const released = new Promise<void>((resolve) => {
    release = resolve
  })
  const extend = (ms: number): void => {
    clearTimeout(timer)
    if (!signal.aborted) timer = setTimeout(release, ms)
  }
  const cross = (value: T | undefined): T => {
    if (value !== undefined && signal.aborted) race.discard?.(value)
    if (value === undefined || signal.aborted) throw new Error('It did not win.')
    finish.abort()
    return value
  }

  extend(race.headStart)
  const favourite = race.favourite({ signal, extend }).then(cross)
  favourite.catch(release)
  const runnerUp = released.then(() => race.runnerUp(signal)).then(cross)
  try {
    return await Promise.any([favourite, runnerUp])
  } catch (error) {
    throw (error as AggregateError).errors[1]
  } finally {
    clearTimeout(timer)
  }
}
