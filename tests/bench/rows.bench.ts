import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build } from 'esbuild'
import { expect, test } from 'vitest'
import { openTab } from '../support/browser.ts'
import { CHECKOUT } from '../support/files.js'
import { appOf } from '../support/programs.ts'
import { ratioRow } from './table.ts'

const [WARM_UPS, ROUNDS] = [10, 60]

/** Both draw the same HTML from the top, with no memoising, when `show` is given rows. */
const WOOL = `import { application, Sub } from 'wool/browser'
import { Maybe } from 'wool/core'
import { Input, Keyed, layout, Region, row, spacing, text } from 'wool/ui'
type Rows = { id: number; label: string }[]
const shown = Sub.of('rows', (show: (rows: Rows) => void) => (Object.assign(globalThis, { show }), () => {}), (rows) => rows)
export default application({
  init: (): Rows => [],
  update: (msg: Rows | number, rows) => (typeof msg === 'number' ? rows.filter(({ id }) => id !== msg) : msg),
  subscriptions: () => shown, onUrlRequest: () => 0, onUrlChange: () => 0,
  view: (rows) => ({ head: {}, body: layout([], Keyed.column([Region.list], rows.map(({ id, label }) => [id,
    row([spacing(8)], [text(id), text(label), Input.button([], { onPress: Maybe.just(id), label: text('Remove') })])]))) }),
})
`
const PREACT = `import { h, render } from 'preact'
globalThis.show = (rows) => render(h('div', { class: 'layout' }, h('ul', { class: 'column' }, rows.map(({ id, label }) =>
  h('li', { key: id, style: { gap: '8px' }, class: 'row' }, h('span', null, id), h('span', null, label),
    h('button', { class: 'button', onClick: () => show(rows.filter((row) => row.id !== id)) }, 'Remove'))))), document.body)
`

/** Runs in the page. Each step is timed to the end of its script, and to the end of layout. */
async function round(number) {
  const created = Array.from({ length: 1000 }, (_, i) => ({
    id: number * 1000 + i,
    label: `row ${i}`,
  }))
  const updated = created.map((row, i) => (i % 10 ? row : { ...row, label: `${row.label} !!!` }))
  const swapped = updated.with(1, updated[998]).with(998, updated[1])
  const times = {}
  for (const [step, rows] of Object.entries({ cleared: [], created, updated, swapped })) {
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)))
    const start = performance.now()
    await globalThis.show(rows)
    const script = performance.now() - start
    document.body.getBoundingClientRect()
    times[step] = { script, whole: performance.now() - start }
  }
  return times
}

test('1,000 keyed rows beside Preact', async () => {
  const project = appOf(WOOL)
  await project.says('make')
  for (const out of ['wool', 'preact'])
    await project.says(`run acme/app build --out ${out} --base ${project.folder}/${out}`)
  const outfile = join(project.folder, 'preact/app.js')
  await build({
    stdin: { contents: PREACT, resolveDir: CHECKOUT },
    bundle: true,
    minify: true,
    outfile,
  })
  const sides = []
  for (const out of ['wool', 'preact']) {
    const { page } = await openTab()
    await page.goto(pathToFileURL(join(project.folder, out, 'index.html')).href)
    sides.push({ page, rounds: [] })
  }
  for (let number = 0; number < WARM_UPS + ROUNDS; number++) {
    for (const { page, rounds } of number % 2 ? sides.toReversed() : sides)
      rounds.push(await page.evaluate(round, number))
  }
  const [ours, theirs] = await Promise.all(sides.map(({ page }) => page.innerHTML('.layout')))
  expect(ours.match(/<li/g)).toHaveLength(1000)
  expect(ours).toBe(theirs)
  for (const [part, title] of Object.entries({ whole: 'with layout', script: 'script alone' })) {
    for (const step of ['created', 'updated', 'swapped']) {
      const [wool, preact] = sides.map(({ rounds }) =>
        rounds.slice(WARM_UPS).map((one) => one[step][part]),
      )
      ratioRow(`1,000 rows ${step}, ${title}`, wool, {
        against: 'Preact',
        theirs: preact,
        unit: 'ms',
        atMost: 1.25,
      })
    }
  }
})
