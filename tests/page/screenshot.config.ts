import { defineConfig } from 'vitest/config'
import tests from '../../vitest.config.ts'

export default defineConfig({
  test: { ...tests.test, include: ['tests/page/screenshot.ts'], testTimeout: 1_200_000 },
})
