import { existsSync, mkdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { join, sep } from 'node:path'
import { takeTurn } from '../change/open-project.ts'
import type { ChangeFlags } from '../change/plan-change.ts'
import type { Context, Report } from '../command.ts'
import type { Unit } from '../link/unit.ts'
import { requireGrants } from '../permissions/require-grants.ts'
import { storeBuild } from '../store/builds.ts'
import { type Located, locateProject } from '../workspaces/load-project.ts'
import { isUnchanged } from '../workspaces/project-file.ts'
import { lineOf, type Project, type Workspace } from '../workspaces/workspace.ts'
import { BuildState } from './build-state.ts'
import { Builder, membersFor, type Outcome, type Setting } from './builder.ts'
import { writeEditorConfigs } from './editor-config.ts'
import { failureOf } from './flaws.ts'
import { linkInstalled } from './link-installed.ts'
import { describeForecast, describeMade, type MakeSummary } from './report.ts'
import { isGroup } from './sources.ts'
import { standardPackages } from './standard-packages.ts'
import { cannotWrite } from './write-artifacts.ts'

export interface MakeFlags extends ChangeFlags {
  watch?: boolean
}

export interface MakeReport extends Report {
  data: MakeSummary
}

/** Compiles the workspaces at or below a folder, and those that they need. It holds the project's lock until it returns. */
export async function makeProject(
  context: Context,
  folder: string,
  flags: MakeFlags,
): Promise<MakeReport> {
  const cleanUps: (() => unknown)[] = []
  const inTurn = { ...context, atEnd: (cleanUp: () => unknown) => void cleanUps.unshift(cleanUp) }
  try {
    const located = locateProject(folder)
    await takeTurn(inTurn, located.project.root.folder)
    const isFresh = located.project.workspaces.every(({ source }) => isUnchanged(source))
    return await makeInTurn(inTurn, isFresh ? located : locateProject(folder), folder, flags)
  } finally {
    for (const cleanUp of cleanUps) await cleanUp()
  }
}

/** What `makeProject` would do. It compiles nothing, and so cannot tell of errors. */
export async function forecastMake(
  context: Context,
  folder: string,
  flags: MakeFlags,
): Promise<Report> {
  const located = locateProject(folder)
  const { project } = located
  const units = linkInstalled(context.home, project)
  if (units instanceof Error) {
    const { data, text } = await (await import('./install-needs.ts')).planNeeds(
      context,
      project,
      flags,
    )
    return {
      data: { dryRun: true, install: data },
      text: `${text}\n\nThen I would compile what has changed.`,
    }
  }
  await requireGrants(context, project, units, flags.grant)
  const builder = new Builder(settingOf(context, project))
  const { stale, waiting } = builder.forecast(chosenIn(located, folder, units))
  const data = { dryRun: true, compiled: namesOf(stale), waiting: namesOf(waiting) }
  return { data, text: describeForecast(data) }
}

async function makeInTurn(
  context: Context,
  first: Located,
  folder: string,
  flags: MakeFlags,
): Promise<MakeReport> {
  const compiled = new Set<string>()
  let mayInstall = true
  for (let located = first; ; located = locateProject(folder)) {
    const { project } = located
    const units = linkInstalled(context.home, project)
    if (units instanceof Error) {
      if (!mayInstall) throw units
      mayInstall = false
      await (await import('./install-needs.ts')).installNeeds(context, project, flags)
      continue
    }
    await requireGrants(context, project, units, flags.grant)
    const outcome = await buildAndStore(context, project, units, chosenIn(located, folder, units))
    for (const name of namesOf(outcome.compiled)) compiled.add(name)
    if (outcome.flaws.length === 0) {
      const upToDate = namesOf([...outcome.made.keys()]).filter((name) => !compiled.has(name))
      const data = { compiled: [...compiled], upToDate }
      return { data, text: describeMade(data) }
    }
    // A watcher sees half-typed names, which must not be installed.
    const mayOffer = (context.interactive || context.yes) && !flags.watch
    if (!mayOffer || !outcome.flaws.some(({ undeclared }) => undeclared))
      throw failureOf(outcome.flaws)
    const { offerImport } = await import('./install-needs.ts')
    await offerImport(context, locateProject(folder).project, outcome.flaws, flags)
  }
}

async function buildAndStore(
  context: Context,
  project: Project,
  units: Map<Workspace, Unit>,
  chosen: Unit[],
): Promise<Outcome> {
  const setting = settingOf(context, project)
  const builder = new Builder(setting)
  try {
    prepareFolder(setting.state, [...units.values()])
    writeEditorConfigs(setting, [...units.values()], membersFor(chosen))
    const outcome = await builder.buildAll(chosen)
    for (const [unit, { fingerprint }] of outcome.made) {
      const { manifest } = unit.workspace as Workspace
      if (manifest.name && !manifest.private) storeBuild(context.home, project, unit, fingerprint)
    }
    return outcome
  } finally {
    await builder.close()
    setting.state.save()
  }
}

function settingOf({ version }: Context, project: Project): Setting {
  const state = new BuildState(join(project.root.folder, 'wool-stuff'))
  return { project, state, version, standard: standardPackages() }
}

/** Keeps it out of git, and clears it of workspaces that have gone or been renamed. */
function prepareFolder(state: BuildState, units: Unit[]): void {
  const places = new Set(units.map(({ folder }) => state.placeOf(folder)))
  try {
    if (!existsSync(join(state.folder, '.gitignore'))) {
      mkdirSync(state.folder, { recursive: true })
      writeFileSync(join(state.folder, '.gitignore'), '*\n')
    }
    for (const place of [...state.made.keys()].filter((one) => !places.has(one))) {
      const gone = join(state.folder, place)
      if (gone.startsWith(join(state.folder, 'build-artifacts', sep)))
        rmSync(gone, { recursive: true, force: true })
      state.made.delete(place)
      state.editors.delete(place)
    }
  } catch (error) {
    throw cannotWrite(state.folder, error)
  }
}

/** A folder such as `packages` means the workspaces in it, and any other the one that it is part of. */
function chosenIn({ project, here }: Located, folder: string, units: Map<Workspace, Unit>): Unit[] {
  const prefix = realpathSync(folder) + sep
  const below = project.workspaces.filter((one) => lineOf(one).includes(here))
  const inside = below.filter((one) => one.folder.startsWith(prefix))
  const chosen = new Set(here.folder + sep === prefix || inside.length === 0 ? below : inside)
  return [...units].filter(([one]) => chosen.has(one) && !isGroup(one)).map(([, unit]) => unit)
}

function namesOf(units: Unit[]): string[] {
  return units.map(({ name }) => name)
}
