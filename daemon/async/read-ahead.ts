/** Yields `read(0)` to `read(count - 1)` in order, with up to `window` of them under way. */
export async function* readAhead<T>(
  count: number,
  window: number | (() => number),
  read: (index: number) => Promise<T>,
): AsyncGenerator<T> {
  const most = typeof window === 'number' ? () => window : window
  const underWay: Promise<T>[] = []
  for (let next = 0; next < count || underWay.length > 0; ) {
    while (next < count && underWay.length < most()) {
      const reading = read(next++)
      // It is reported when its turn comes, or dropped if the consumer stops before then.
      reading.catch(() => {})
      underWay.push(reading)
    }
    yield await (underWay.shift() as Promise<T>)
  }
}
