export async function timed(work) {
  const start = performance.now()
  await work()
  return performance.now() - start
}

export function report(what, samples, unit = 'ms') {
  const sorted = samples.map(Math.round).sort((a, b) => a - b)
  const median = sorted[Math.floor(sorted.length / 2)]
  console.log(
    `${what}: ${median} ${unit} (${sorted[0]} to ${sorted.at(-1)}, ${sorted.length} runs)`,
  )
}
