/**
 * Prometheus's text format, version 0.0.4. prom-client is not used because its histograms must see
 * each request as it happens, which would put it on the daemon's hot path and in its start.
 */
export const EXPOSITION_TYPE = 'text/plain; version=0.0.4; charset=utf-8'

export interface Sample {
  value: number
  labels?: Record<string, string | number>
  suffix?: '_bucket' | '_sum' | '_count'
}

export interface Family {
  name: string
  type: 'counter' | 'gauge' | 'histogram'
  help: string
  samples: Sample[]
}

export function expose(families: Family[]): string {
  const lines = families.flatMap(({ name, type, help, samples }) => [
    `# HELP ${name} ${help}`,
    `# TYPE ${name} ${type}`,
    ...samples.map(
      ({ suffix = '', labels, value }) => `${name}${suffix}${braced(labels)} ${value}`,
    ),
  ])
  return `${lines.join('\n')}\n`
}

function braced(labels: Sample['labels']): string {
  if (!labels) return ''
  const pairs = Object.entries(labels).map(
    ([label, value]) =>
      `${label}="${String(value).replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`,
  )
  return `{${pairs.join(',')}}`
}
