import { mkdtempSync, realpathSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { onTestFinished, TestRunner } from 'vitest'
import { run } from './run.js'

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
  const remove = () => rm(folder, { recursive: true, force: true, maxRetries: 3 })
  // The folders of the package store are read-only, which stops anyone but root.
  onTeardown(() => remove().catch(() => run(['chmod', '-R', 'u+w', folder]).then(remove)))
  return folder
}
