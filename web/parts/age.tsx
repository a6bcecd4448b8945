import type { VNode } from 'preact'
import { formatAge } from '../format.ts'

export function Age({ time }: { time: number | null }): VNode | null {
  const date = new Date(time ?? Number.NaN)
  if (Number.isNaN(date.getTime())) return null
  return (
    <time dateTime={date.toISOString()} title={date.toLocaleString()}>
      {formatAge(Date.now() - date.getTime())}
    </time>
  )
}
