import { hash } from './crypto.ts'

/**
 * Which of these peers takes on the job with this key. All who see the same peers agree without a
 * word, and a peer that comes or goes moves only its own share of the jobs.
 */
export function pickByRendezvous(ids: readonly string[], key: string): string | undefined {
  let best: { id: string; score: Buffer } | undefined
  for (const id of ids) {
    const score = hash('rendezvous/1', `${id} ${key}`)
    if (!best || score.compare(best.score) > 0) best = { id, score }
  }
  return best?.id
}
