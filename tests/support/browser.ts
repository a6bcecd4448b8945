import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'
import { expect } from 'vitest'
import { onTeardown } from './teardown.ts'

/** Chromium may look up no name and reach nothing but loopback. */
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
]

export const CHROMIUM =
  process.env.WOOL_TEST_CHROMIUM ??
  ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync)

/** CI must not pass for want of a browser. */
export const hasNoBrowser = !CHROMIUM && !process.env.CI

/** One tab, and all that it asked for, threw or was refused by its content security policy. */
export async function openTab(options = {}) {
  expect(CHROMIUM, 'Install chromium, or set WOOL_TEST_CHROMIUM').toBeDefined()
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: FLAGS })
  onTeardown(() => browser.close())
  const page = await browser.newPage({ viewport: { width: 1200, height: 800 }, ...options })
  const [requests, faults] = [[], []]
  page.context().on('request', (request) => requests.push(request.url()))
  page.on('pageerror', (error) => faults.push(error.message))
  page.on('dialog', (dialog) => {
    faults.push(`dialog: ${dialog.message()}`)
    return dialog.dismiss()
  })
  page.on('console', (message) => {
    if (/Content Security Policy/i.test(message.text())) faults.push(message.text())
  })
  return { page, requests, faults }
}
