// Compares consecutive releases of real typed packages, and prints where wool would have chosen another
// version than their authors did. docs/versions.md has the verdict on each.
import { createReadStream, existsSync, mkdirSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import semver from 'semver'
import { expect, test } from 'vitest'
import { BUMPS, highestBump } from '../../client/api-diff/change.ts'
import { compareManifests } from '../../client/api-diff/compare-manifests.ts'
import { comparePackages } from '../../client/api-diff/compare-packages.ts'
import { readTarball } from '../../client/api-diff/contents.ts'
import { CACHE, writeFiles } from '../support/files.js'
import { succeed } from '../support/run.js'

/** Every stable release within each range is taken. */
const RANGES = {
  commander: '11.0.0 - 13.1.0',
  'lru-cache': '10.1.0 - 11.0.2',
  'p-queue': '7.3.4 - 8.1.0',
  chalk: '5.0.0 - 5.4.1',
  zod: '3.22.0 - 3.23.3',
  immer: '10.0.0 - 10.1.1',
  minimatch: '9.0.0 - 10.0.1',
  ky: '1.0.0 - 1.4.0',
  'magic-string': '0.30.5 - 0.30.12',
}

const ROOT = join(CACHE, 'release-pairs')
const npm = (cwd, ...args) => succeed(['npm', ...args, '--prefer-offline'], { cwd })

/** Its contents, and a folder with its dependencies. */
async function fetchRelease(name, version) {
  const folder = join(ROOT, `${name}@${version}`)
  if (!existsSync(join(folder, 'done'))) {
    mkdirSync(folder, { recursive: true })
    await npm(folder, 'pack', `${name}@${version}`, '--ignore-scripts')
  }
  const tarball = readdirSync(folder).find((file) => file.endsWith('.tgz'))
  const contents = await readTarball(createReadStream(join(folder, tarball)))
  const { dependencies } = contents.json
  if (!existsSync(join(folder, 'done'))) {
    writeFiles(folder, { 'package.json': { dependencies } })
    if (dependencies) await npm(folder, 'install', '--ignore-scripts', '--no-audit', '--no-fund')
    writeFiles(folder, { done: '' })
  }
  return { version, folder, linked: { contents, needs: new Map() } }
}

async function versionsOf(name, range) {
  const all = JSON.parse(await npm(ROOT, 'view', name, 'versions', '--json'))
  return semver.sort(all.filter((version) => semver.satisfies(version, range)))
}

test('the classifier beside the authors of real packages', async () => {
  mkdirSync(ROOT, { recursive: true })
  const tally = {}
  for (const [name, range] of Object.entries(RANGES)) {
    let before
    for (const version of await versionsOf(name, range)) {
      const after = await fetchRelease(name, version)
      const compare = (from) =>
        comparePackages({ before: from.linked, after: after.linked, folder: after.folder })
      expect(compare(after), `${name} ${version} beside itself`).toEqual({
        isTyped: true,
        changes: [],
      })
      if (before) {
        const began = performance.now()
        const changes = [
          ...compare(before).changes,
          ...compareManifests(before.linked.contents, after.linked.contents),
        ]
        const ms = Math.round(performance.now() - began)
        const [ours, theirs] = [
          highestBump([...changes, { bump: 'patch' }]),
          semver.diff(before.version, version),
        ]
        const order = Math.sign(BUMPS.indexOf(ours) - BUMPS.indexOf(theirs))
        const outcome = ['lower', 'agrees', 'higher'][order + 1]
        tally[outcome] = (tally[outcome] ?? 0) + 1
        console.log(
          `${name} ${before.version} → ${version}: ${theirs}, wool ${ours}, ${outcome} (${ms} ms)`,
        )
        for (const one of changes.filter(({ bump }) => order > 0 && bump === ours).slice(0, 8))
          console.log(`    ${one.kind} ${one.name}${one.reason ? `: ${one.reason}` : ''}`)
      }
      before = after
    }
  }
  console.log(tally)
})
