import { defineConfig } from 'vitest/config'
import { BaseSequencer } from 'vitest/node'
import measure from './measure.config.ts'

class ByName extends BaseSequencer {
  async sort(files) {
    return files.toSorted((a, b) => a.moduleId.localeCompare(b.moduleId))
  }
}

// A missed target is a row of the table. Only a failed install or a wrong byte fails a case.
export default defineConfig({
  test: {
    ...measure.test,
    include: ['tests/bench/*.bench.ts'],
    globalSetup: ['tests/bench/table.ts'],
    sequence: { sequencer: ByName },
    disableConsoleIntercept: true,
  },
})
