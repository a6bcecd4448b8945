import { afterPending, type Timer } from './after-pending.ts'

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
  /** Calls off both. */
  signal?: AbortSignal
  /** Takes a result that came second. */
  discard?(value: T): void
}

/** Made once, as a stack trace costs more than all else in a race. */
const OVER = new Error('The race is over.')

/**
 * Runs the runner-up too once the favourite has failed or used up its lead. The first result wins,
 * and the other side is aborted. If both fail, the error is the runner-up's.
 */
export async function raceWithHeadStart<T>(race: Race<T>): Promise<T> {
  const finish = new AbortController()
  const { signal } = finish
  const callOff = (): void => finish.abort(OVER)
  race.signal?.addEventListener('abort', callOff)
  let timer: Timer | undefined
  let release = (): void => {}
  const released = new Promise<void>((resolve) => {
    release = resolve
  })
  const extend = (ms: number): void => {
    timer?.cancel()
    if (!signal.aborted) timer = afterPending(release, ms)
  }
  const cross = (value: T | undefined): T => {
    if (value !== undefined && signal.aborted) race.discard?.(value)
    if (value === undefined || signal.aborted) throw OVER
    callOff()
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
    race.signal?.removeEventListener('abort', callOff)
    timer?.cancel()
  }
}
