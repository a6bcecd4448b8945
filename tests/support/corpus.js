// The real packages behind a project, fetched once with plain npm into a cache of their own.
// `npm test` runs this file first; after that no test needs the outside network.
import { existsSync, readFileSync, rmSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { gunzipSync, gzipSync } from 'node:zlib'
import cacache from 'cacache'
import semver from 'semver'
import { CACHE, CHECKOUT, writeFiles } from './files.js'
import { succeed } from './run.js'
import { digest } from './tarball.js'

/** Later releases are left out, so that every run resolves the same versions. */
const AS_OF = '2026-12-01T00:00:00.000Z'
/** Raise it with any change to what is fetched, so that an older cache is not used. */
const REVISION = 3
const NPM_CACHE = 'npm'
const CONTENT = join(NPM_CACHE, '_cacache')

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'))
export const WEBAPP = readJson(join(CHECKOUT, 'tests/fixtures/webapp.json'))
/** What the benchmark installs. */
export const BENCH_PROJECT = process.env.WOOL_BENCH_PROJECT
  ? readJson(resolve(CHECKOUT, process.env.WOOL_BENCH_PROJECT))
  : WEBAPP

/**
 * Gives a stand-in upstream every packument of the corpus, and the tarballs that a client may pick.
 * `slim` packuments lack most versions that no client would pick, and with them nine tenths of
 * their size: for tests that install many times over, and are not about size.
 */
export function loadCorpus(upstream, { slim = false, project = WEBAPP } = {}) {
  const root = folderOf(project)
  const { names, tarballs } = readJson(join(root, 'index.json'))
  const folder = join(root, slim ? 'slim' : 'packuments')
  for (const name of names)
    upstream.provide(name, () => JSON.parse(gunzipSync(readFileSync(join(folder, `${name}.gz`)))))
  for (const [spec, path] of Object.entries(tarballs)) {
    upstream.provideTarball(spec, () => readFileSync(join(root, CONTENT, path)))
  }
}

function folderOf(project) {
  const suffix = project === WEBAPP ? '' : `-${digest('sha1', JSON.stringify(project)).slice(0, 8)}`
  return join(CACHE, `corpus-${AS_OF.slice(0, 10)}-${REVISION}${suffix}`)
}

async function fill(root, given) {
  const [cache, content] = [join(root, NPM_CACHE), join(root, CONTENT)]
  rmSync(root, { recursive: true, force: true })
  // Yarn 4 adds node-gyp to the dependencies of a package with native code, as fsevents is.
  const manifest = { ...given, devDependencies: { 'node-gyp': 'latest', ...given.devDependencies } }
  const project = writeFiles(join(root, 'project'), { 'package.json': manifest })
  const npm = (...args) =>
    succeed(['npm', ...args, '--cache', cache, '--before', AS_OF, '--prefer-offline'], {
      cwd: project,
    })
  await npm('install', '--ignore-scripts', '--no-audit', '--no-fund')
  const { packages } = readJson(join(project, 'package-lock.json'))
  const wanted = new Set(
    Object.entries(packages)
      .filter(([path]) => path)
      .map(
        ([path, { name, version }]) => `${name ?? path.split('node_modules/').at(-1)}@${version}`,
      ),
  )

  // Other clients share fewer versions than npm does, and some fetch every platform's binaries.
  const packuments = new Map()
  for (let fetched = 0; fetched < wanted.size; ) {
    const batch = [...wanted].slice(fetched)
    fetched = wanted.size
    await npm('cache', 'add', ...batch)
    await readPackuments(content, packuments)
    // Yarn 4 takes the latest, where npm prefers one that supports this version of Node.
    for (const pick of picksFor(packuments, 'node-gyp', '*')) wanted.add(pick)
    for (const spec of batch) {
      const { dependencies, optionalDependencies } = manifestOf(packuments, spec)
      for (const edge of Object.entries({ ...dependencies, ...optionalDependencies })) {
        for (const pick of picksFor(packuments, ...edge)) wanted.add(pick)
      }
    }
  }

  const entries = new Map(
    Object.values(await cacache.ls(content)).map((e) => [
      e.metadata?.url?.split('/').slice(-3).join('/'),
      e,
    ]),
  )
  const tarballs = {}
  for (const spec of wanted) {
    const { integrity, tarball } = manifestOf(packuments, spec).dist
    const stored = await cacache.get.hasContent(
      content,
      integrity ?? entries.get(tarball.split('/').slice(-3).join('/')).integrity,
    )
    const hex = stored.sri.hexDigest()
    tarballs[spec] = join(
      'content-v2',
      stored.sri.algorithm,
      hex.slice(0, 2),
      hex.slice(2, 4),
      hex.slice(4),
    )
  }
  for (const [name, packument] of packuments) {
    const packed = (value) => gzipSync(JSON.stringify(value), { level: 1 })
    writeFiles(root, {
      [`packuments/${name}.gz`]: packed(packument),
      [`slim/${name}.gz`]: packed(slimmed(packument, wanted)),
    })
  }
  rmSync(project, { recursive: true })
  writeFiles(root, { 'index.json': { names: [...packuments.keys()], tarballs } })
}

async function readPackuments(content, packuments) {
  for (const { key, metadata } of Object.values(await cacache.ls(content))) {
    if (!metadata?.url || metadata.url.endsWith('.tgz')) continue
    const name = decodeURIComponent(metadata.url.split('/').at(-1))
    if (packuments.has(name)) continue
    const { data } = await cacache.get(content, key)
    packuments.set(name, asOfThen(JSON.parse(data[0] === 0x1f ? gunzipSync(data) : data)))
  }
}

function asOfThen(packument) {
  const { versions, time } = packument
  const { latest } = packument['dist-tags']
  for (const version of Object.keys(versions)) {
    if (new Date(time[version]) <= new Date(AS_OF)) continue
    delete versions[version]
    delete time[version]
  }
  const tags = Object.entries(packument['dist-tags']).filter(([, version]) => versions[version])
  packument['dist-tags'] = {
    latest: semver.maxSatisfying(Object.keys(versions), `<=${latest}`),
    ...Object.fromEntries(tags),
  }
  return packument
}

/** The tagged versions and the last few stay, so that an offline list still has some to leave out. */
function slimmed(packument, wanted) {
  const { name, versions, time } = packument
  const all = Object.keys(versions)
  const extra = [...Object.values(packument['dist-tags']), ...all.slice(-2)]
  const kept = all.filter((version) => wanted.has(`${name}@${version}`) || extra.includes(version))
  const only = (table, keys) => Object.fromEntries(keys.map((key) => [key, table[key]]))
  return { ...packument, versions: only(versions, kept), time: only(time, [...kept, 'modified']) }
}

function manifestOf(packuments, spec) {
  const at = spec.lastIndexOf('@')
  return packuments.get(spec.slice(0, at)).versions[spec.slice(at + 1)]
}

/** Clients take the highest match, or `latest` if that matches. */
function picksFor(packuments, name, range) {
  const packument = packuments.get(name)
  if (!packument) throw new Error(`The corpus needs ${name}, which npm did not fetch.`)
  const { latest } = packument['dist-tags']
  const highest = semver.maxSatisfying(Object.keys(packument.versions), range)
  return [highest, semver.satisfies(latest, range) && latest]
    .filter(Boolean)
    .map((v) => `${name}@${v}`)
}

for (const project of process.argv[1] === import.meta.filename ? [WEBAPP, BENCH_PROJECT] : []) {
  if (existsSync(join(folderOf(project), 'index.json'))) continue
  console.log(`Fetching the packages of ${project.name}…`)
  await fill(folderOf(project), project)
}
