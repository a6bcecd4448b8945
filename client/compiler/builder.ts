import { availableParallelism } from 'node:os'
import type { LimitFunction } from 'p-limit'
import { closureOf, type Unit } from '../link/unit.ts'
import { readLock } from '../workspaces/read-lock.ts'
import type { Project, Workspace } from '../workspaces/workspace.ts'
import type { BuildState, Made } from './build-state.ts'
import type { compilePackage } from './compile-package.ts'
import { digestOf } from './digest.ts'
import type { Flaw } from './flaws.ts'
import { type Manifests, manifestsOf } from './manifests.ts'
import type { NativeCompiler } from './native-compiler.ts'
import { contentOf, type Sources, scanSources } from './sources.ts'
import type { StandardPackage } from './standard-packages.ts'
import { toolVersions } from './toolchain.ts'
import { sealOf, writeArtifacts } from './write-artifacts.ts'

export interface Setting {
  project: Project
  state: BuildState
  /** Of wool. */
  version: string
  standard: Map<string, StandardPackage>
  /** Why the units lack some dependencies, which is a failure only if one of those is imported. */
  unlinked?: Error
}

export interface Outcome {
  /** Those that are now up to date, each after its needs. */
  made: Map<Unit, Made>
  compiled: Unit[]
  flaws: Flaw[]
}

interface Survey {
  sources: Sources
  manifests: Manifests
  fingerprint: string
  /** The last build, if it still holds. */
  current: Made | undefined
}

interface Tools {
  compiler: NativeCompiler
  compile: typeof compilePackage
  limit: LimitFunction
}

/** Brings workspaces up to date: each once, after its needs, and beside those that it is free of. */
export class Builder {
  private readonly builds = new Map<Unit, Promise<void>>()
  private readonly made = new Map<Unit, Made>()
  private readonly compiled = new Set<Unit>()
  private readonly flaws = new Map<Unit, Flaw[]>()
  private readonly toolchain: string
  private npmDigest: string | undefined
  private tools: Promise<Tools> | undefined

  constructor(private readonly setting: Setting) {
    const standard = [...setting.standard.values()].map(({ fingerprint }) => fingerprint)
    this.toolchain = digestOf([setting.version, toolVersions(), standard])
  }

  /** One that fails keeps its last good artifacts, and holds back only its dependants. */
  async buildAll(units: Unit[]): Promise<Outcome> {
    const results = await Promise.allSettled(units.map((unit) => this.build(unit)))
    await Promise.allSettled(this.builds.values())
    for (const result of results) if (result.status === 'rejected') throw result.reason
    const all = membersFor(units)
    return {
      made: new Map(all.flatMap((unit) => (this.made.has(unit) ? [this.pairOf(unit)] : []))),
      compiled: all.filter((unit) => this.compiled.has(unit)),
      flaws: all.flatMap((unit) => this.flaws.get(unit) ?? []),
    }
  }

  /** Those that must be compiled, and those that wait on whether their needs' declarations change. */
  forecast(units: Unit[]): { stale: Unit[]; waiting: Unit[] } {
    const [stale, waiting]: [Unit[], Unit[]] = [[], []]
    for (const unit of membersFor(units)) {
      const before = this.setting.state.made.get(this.setting.state.placeOf(unit.folder))
      const isWaiting = membersAmong(unit).some((one) => [...stale, ...waiting].includes(one))
      if (!this.survey(unit).current) stale.push(unit)
      else if (isWaiting) waiting.push(unit)
      if (before) this.made.set(unit, before)
    }
    return { stale, waiting }
  }

  async close(): Promise<void> {
    await (await this.tools?.catch(() => undefined))?.compiler.close()
  }

  private pairOf(unit: Unit): [Unit, Made] {
    return [unit, this.made.get(unit) as Made]
  }

  private build(unit: Unit): Promise<void> {
    const build = this.builds.get(unit) ?? this.buildAfterNeeds(unit)
    this.builds.set(unit, build)
    return build
  }

  private async buildAfterNeeds(unit: Unit): Promise<void> {
    const members = membersAmong(unit)
    await Promise.all(members.map((member) => this.build(member)))
    if (!members.every((member) => this.made.has(member))) return
    const survey = this.survey(unit)
    const made = survey.current ?? (await this.compile(unit, survey))
    if (!made) return
    const { state } = this.setting
    this.made.set(unit, made)
    state.made.set(state.placeOf(unit.folder), made)
  }

  private survey(unit: Unit): Survey {
    const { project, state } = this.setting
    const workspace = unit.workspace as Workspace
    const before = state.made.get(state.placeOf(unit.folder))
    const sources = scanSources(project, workspace, before?.sources ?? [])
    const manifests = manifestsOf(project, workspace, sources.entry)
    const needs = [...unit.needs.values()].map((need) => this.typesOf(need))
    const basis = [this.toolchain, manifests, contentOf(sources), needs, this.npmOf(unit)]
    const fingerprint = digestOf(basis)
    const holds =
      before?.fingerprint === fingerprint && before.seal === sealOf(unit.folder, before.outputs)
    const current = holds ? { ...before, sources: sources.rows } : undefined
    return { sources, manifests, fingerprint, current }
  }

  private async compile(unit: Unit, survey: Survey): Promise<Made | undefined> {
    const { project, standard, unlinked } = this.setting
    const { sources, manifests } = survey
    const { entry, rows } = sources
    const workspace = unit.workspace as Workspace
    const paths = new Set(rows.map(([path]) => path))
    this.tools ??= loadTools(project)
    const { compiler, compile, limit } = await this.tools
    const job = { project, workspace, unit, entry, paths, manifests, standard, unlinked }
    const result = await limit(() => compile(job, compiler))
    if (Array.isArray(result)) return void this.flaws.set(unit, result)
    const { files, types, bundled } = result
    writeArtifacts(unit.folder, files)
    this.compiled.add(unit)

    const isSteady =
      digestOf(contentOf(scanSources(project, workspace, rows))) === digestOf(contentOf(sources))
    const isIndirect = [...types.packages].some((name) => !unit.needs.has(name))
    const shown = [...unit.needs].filter(([name]) => isIndirect || types.packages.has(name))
    const outputs = files.map(({ path }) => path).sort()
    const seal = sealOf(unit.folder, outputs)
    return {
      // If a file changed meanwhile, nobody knows which of its contents was built.
      fingerprint: isSteady ? survey.fingerprint : seal,
      types: digestOf([types.files, shown.map(([, need]) => this.typesOf(need)), this.npmOf(unit)]),
      entry,
      bundled,
      sources: rows,
      outputs,
      seal,
    }
  }

  private typesOf(need: Unit): unknown {
    if (need.workspace) return this.made.get(need)?.types
    return closureOf([need]).map((one) => [
      one.release?.checksum ?? this.made.get(one)?.types,
      this.npmOf(one),
    ])
  }

  private npmOf({ npmNeeds }: Unit): string | undefined {
    if (npmNeeds.length === 0) return undefined
    this.npmDigest ??= digestOf(
      [...readLock(this.setting.project).lock.values()].flat().flatMap(({ tree }) => tree ?? []),
    )
    return this.npmDigest
  }
}

/** Only a make that has work to do pays for these. */
async function loadTools({ root }: Project): Promise<Tools> {
  const [compiler, { compilePackage: compile }, { default: pLimit }] = await Promise.all([
    import('./native-compiler.ts').then(({ NativeCompiler }) => NativeCompiler.start(root.folder)),
    import('./compile-package.ts'),
    import('p-limit'),
  ])
  // One more than the cores, as each spends part of its time in this process.
  return { compiler, compile, limit: pLimit(availableParallelism() + 1) }
}

/** The workspaces that it needs, itself or through a release. */
function membersAmong(unit: Unit): Unit[] {
  const reached = new Set(unit.needs.values())
  for (const one of reached)
    if (!one.workspace) for (const need of one.needs.values()) reached.add(need)
  return [...reached].filter((one) => one.workspace && !leadsBack(one, unit))
}

/** A release may need the very workspace that needs it, and then neither can wait for the other. */
function leadsBack(member: Unit, unit: Unit): boolean {
  return unit.needs.get(member.name) !== member && closureOf([member]).includes(unit)
}

/** Those workspaces and the ones that they need, each after its needs. */
export function membersFor(units: Unit[]): Unit[] {
  const ordered = new Set<Unit>()
  const visit = (unit: Unit): void => {
    if (ordered.has(unit)) return
    for (const member of membersAmong(unit)) visit(member)
    ordered.add(unit)
  }
  for (const unit of units) visit(unit)
  return [...ordered]
}
