import { readAhead } from '../async/read-ahead.ts'

export interface Pace {
  /** Reads under way on a link that keeps up. */
  most: number
  /** How many links they are spread over. Each gets at least one. */
  links?: () => number
}

const FIRST_PER_LINK = 2
/** A read that takes this long has waited behind others. */
const QUEUED_MS = 1000

/**
 * Reads ahead from peers, but only as far as their links keep up. What has been asked for fills the
 * kernel's buffers, where nothing can overtake it, and would hold up every question and record.
 */
export function readPaced<T>(
  count: number,
  { most, links = () => 1 }: Pace,
  read: (index: number) => Promise<T>,
): AsyncGenerator<T> {
  let size = FIRST_PER_LINK * links()
  const window = (): number => Math.min(most, Math.max(size, links(), 1))
  return readAhead(count, window, async (index) => {
    const askedAt = performance.now()
    const value = await read(index)
    size = performance.now() - askedAt < QUEUED_MS ? window() + 1 : Math.floor(window() / 2)
    return value
  })
}
