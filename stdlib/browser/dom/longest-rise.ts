/** The places of a longest rising subsequence, negatives aside. Those children need not move. */
export function longestRise(values: readonly number[]): Set<number> {
  /** For each length, where the rise of that length that ends lowest does so. */
  const ends: number[] = []
  const previous: (number | undefined)[] = []
  values.forEach((value, at) => {
    if (value < 0) return
    let [low, high] = [0, ends.length]
    while (low < high) {
      const middle = (low + high) >> 1
      if ((values[ends[middle] as number] as number) < value) low = middle + 1
      else high = middle
    }
    previous[at] = ends[low - 1]
    ends[low] = at
  })
  const places = new Set<number>()
  for (let at = ends.at(-1); at !== undefined; at = previous[at]) places.add(at)
  return places
}
