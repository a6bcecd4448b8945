import { mkdtempSync, realpathSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { onTestFinished, TestRunner } from 'vitest'

const forFile = []

/** Runs after the current test, or after the whole file if there is none. Last in, first out. */
export function onTeardown(undo) {
  if (TestRunner.getCurrentTest()) onTestFinished(undo, 60_000)
  else forFile.push(undo)
}

export async function tearDownFile() {
  const errors = []
  for (const undo of forFile.splice(0).reverse()) {
    await Promise.resolve()
      .then(undo)
      .catch((error) => errors.push(error))
  }
  if (errors.length > 0) throw errors[0]
}

export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'wool-test-')))
  onTeardown(() => rm(folder, { recursive: true, force: true, maxRetries: 3 }))
  return folder
}
