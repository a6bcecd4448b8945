import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'

/** Linux counts a process's time in hundredths of a second, whatever the kernel's own tick. */
const MS_PER_TICK = 10

export async function timed(work) {
  const start = performance.now()
  await work()
  return performance.now() - start
}

export function percentile(samples, share) {
  const sorted = samples.toSorted((a, b) => a - b)
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))]
}

export const median = (samples) => percentile(samples, 0.5)

export const residentMegabytes = ({ pid }) => megabytes(pid, 'VmRSS')
export const peakMegabytes = ({ pid }) => megabytes(pid, 'VmHWM')

export function diskMegabytes(folder) {
  return (Number.parseInt(execFileSync('du', ['-sk', folder]), 10) * 1024) / 1e6
}

/** Of all its threads, in user and kernel mode. */
export function cpuMilliseconds({ pid }) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ')
  return (Number(fields[11]) + Number(fields[12])) * MS_PER_TICK
}

export function report(what, samples, unit = 'ms') {
  const [least, most] = [Math.min(...samples), Math.max(...samples)].map(Math.round)
  console.log(
    `${what}: ${Math.round(median(samples))} ${unit} (${least} to ${most}, ${samples.length} runs)`,
  )
}

function megabytes(pid, field) {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8')
  return (Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)[1]) * 1024) / 1e6
}
