// The table that `npm run bench` ends with. Each case adds rows from its own process, through a file.
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { CACHE } from '../support/files.js'
import { median } from './figures.ts'

const ROWS = join(CACHE, 'bench.jsonl')
const HEADINGS = ['Case', 'wool', 'Against', 'Ratio', 'Target', 'Holds']

/** wool's median over another's. The target, if there is one, is `atMost` or `atLeast`. */
export function ratioRow(what, ours, { against, theirs, unit, ...target }) {
  const ratio = median(ours) / median(theirs)
  const rival = `${against} ${figure(theirs, unit)}`
  add([what, figure(ours, unit), rival, ratio.toFixed(2), ...verdict(ratio, target)])
}

/** wool's median, against a target in the same unit. */
export function figureRow(what, ours, { unit, ...target }) {
  add([what, figure(ours, unit), '', '', ...verdict(median(ours), target, unit)])
}

export function setup() {
  mkdirSync(CACHE, { recursive: true })
  writeFileSync(ROWS, '')
}

export function teardown() {
  const rows = readFileSync(ROWS, 'utf8').split('\n').slice(0, -1).map(JSON.parse)
  const widths = HEADINGS.map((_, i) => Math.max(...[HEADINGS, ...rows].map((r) => r[i].length)))
  for (const row of [HEADINGS, widths.map((width) => '-'.repeat(width)), ...rows])
    console.log(`| ${row.map((cell, i) => cell.padEnd(widths[i])).join(' | ')} |`)
}

function add(row) {
  console.log(row.filter(Boolean).join(' | '))
  appendFileSync(ROWS, `${JSON.stringify(row)}\n`)
}

function figure(samples, unit) {
  const range = ` (${rounded(Math.min(...samples))}–${rounded(Math.max(...samples))})`
  return `${rounded(median(samples))} ${unit}`.trim() + (samples.length > 1 ? range : '')
}

function verdict(value, { atMost, atLeast }, unit = '') {
  if (atMost === undefined && atLeast === undefined) return ['', '']
  const holds = atMost === undefined ? value >= atLeast : value <= atMost
  const bound = atMost === undefined ? `≥ ${rounded(atLeast)}` : `≤ ${rounded(atMost)}`
  return [`${bound} ${unit}`.trim(), holds ? 'yes' : 'NO']
}

function rounded(value) {
  return (value >= 100 ? Math.round(value) : Number(value.toPrecision(3))).toLocaleString('en')
}
