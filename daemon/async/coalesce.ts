/** Runs `work` one at a time. All the calls made during one run share the next. */
export function coalesce(work: () => Promise<void>): () => Promise<void> {
  let current: Promise<unknown> = Promise.resolve()
  let next: Promise<void> | undefined
  return () => {
    if (next) return next
    next = current.then(() => {
      next = undefined
      return work()
    })
    current = next.catch(() => {})
    return next
  }
}
