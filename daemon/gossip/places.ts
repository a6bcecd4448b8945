/** Where each namespace's records are in the public feed, so that a peer can ask for those alone. */
import type { Body } from '../../protocol/records/schema.ts'
import { namespaceOf } from '../../protocol/records/verdict.ts'
import { namespaceTopic } from '../../protocol/team.ts'
import type { Index } from '../store/index-db.ts'
import type { Change } from '../store/table.ts'

export const PUBLIC_FEED = 'feed/public'

export const topicOf = (namespace: string): string => namespaceTopic(namespace).toString('hex')

export function placeChanges(index: Index, body: Body, feed: string, sequence: number): Change[] {
  if (feed !== PUBLIC_FEED) return []
  return [index.places.put([topicOf(namespaceOf(body)), sortable(sequence)], sequence)]
}

/** The first `count` places, at or after `from`, that belong to any of the topics. */
export async function placesOf(
  index: Index,
  topics: string[],
  from: number,
  count: number,
): Promise<number[]> {
  const pages = [...new Set(topics)].map((topic) =>
    index.places.page([topic], sortable(from), count),
  )
  return (await Promise.all(pages))
    .flat()
    .sort((a, b) => a - b)
    .slice(0, count)
}

function sortable(sequence: number): string {
  return String(sequence).padStart(16, '0')
}
