import { defineConfig } from 'vitest/config'
import { SlowestFirst } from './tests/support/sequencer.ts'

export default defineConfig({
  // For the property tests, which import the standard library's sources.
  resolve: {
    alias: [{ find: /^wool\/(\w+)$/, replacement: `${import.meta.dirname}/stdlib/$1/index.ts` }],
  },
  test: {
    include: ['tests/**/*.test.ts'],
    setupFiles: ['tests/support/setup.ts'],
    // Generous, as no test is about speed: these only end one that has hung.
    testTimeout: 180_000,
    hookTimeout: 300_000,
    expect: { poll: { timeout: 30_000, interval: 50 } },
    maxWorkers: 3,
    sequence: { sequencer: SlowestFirst },
  },
})
