import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { Gathering } from '../../daemon/network/gathering.ts'
import { unlessIdle } from '../../daemon/network/unless-idle.ts'

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

const after = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value))

test.each([
  { who: 'a teammate who is sending a tarball', isTeammate: true, rate: 50_000, outcome: 'answer' },
  { who: 'a teammate who sends only keep-alives', isTeammate: true, rate: 20, outcome: 'late' },
  { who: 'a stranger, whatever it sends', isTeammate: false, rate: 50_000, outcome: 'late' },
])('an answer that takes 40 s from $who: $outcome', async ({ isTeammate, rate, outcome }) => {
  const stream = { rawBytesRead: 0 }
  setInterval(() => (stream.rawBytesRead += rate), 1000)
  const answer = unlessIdle(after(40_000, 'answer'), { isTeammate, link: { stream } }, 10_000)
  const settled = answer.catch(() => 'late')
  await vi.advanceTimersByTimeAsync(60_000)
  expect(await settled).toBe(outcome)
})

test.each([
  { ms: 6000, found: true },
  { ms: 60_000, found: undefined },
])('after a start, a peer that takes $ms ms to arrive is found: $found', async ({ ms, found }) => {
  const gathering = new Gathering()
  let isHere
  gathering.begin()
  const result = gathering.during(async () => isHere)
  gathering.waitFor(after(ms).then(() => (isHere = true)))
  await vi.advanceTimersByTimeAsync(120_000)
  expect(await result).toBe(found)
})
