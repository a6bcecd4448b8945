import { readdirSync } from 'node:fs'
import { join, relative, sep } from 'node:path'
import ignore, { type Ignore } from 'ignore'
import { WoolError } from '../../protocol/error.ts'
import { LOCK_FILE, OLD_LOCK_FILE } from '../../protocol/project/lock.ts'
import { MANIFEST_FILE } from '../../protocol/project/manifest.ts'
import { readProjectFile } from '../workspaces/project-file.ts'
import type { Project, Workspace } from '../workspaces/workspace.ts'

const IGNORE_FILES = ['.gitignore', '.woolignore']
const NEVER_ANYWHERE = ['node_modules', 'wool-stuff']
/** The first two are made afresh. */
const NEVER_AT_TOP = [MANIFEST_FILE, 'package.json', LOCK_FILE, OLD_LOCK_FILE, 'tsconfig.json']

interface Rules {
  folder: string
  rules: Ignore
}

/**
 * A workspace's files, with `/` between names. Left out are those of other workspaces, all that an
 * ignore file at or below the project's root names, and anything hidden, which is where secrets live.
 */
export function filesToPack({ root, workspaces }: Project, workspace: Workspace): string[] {
  const others = new Set(workspaces.map(({ folder }) => folder))
  const pathFrom = (folder: string, file: string): string =>
    relative(folder, file).split(sep).join('/')
  const walk = (folder: string, outer: Rules[]): string[] => {
    const stack = [...outer, rulesIn(folder)]
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const { name } = entry
      const file = join(folder, name)
      const isSpecial =
        NEVER_ANYWHERE.includes(name) ||
        (folder === workspace.folder && NEVER_AT_TOP.includes(name))
      const verdicts = stack.map((one) =>
        one.rules.test(pathFrom(one.folder, file) + (entry.isDirectory() ? '/' : '')),
      )
      const isIgnored = (): boolean =>
        !!verdicts.findLast(({ ignored, unignored }) => ignored || unignored)?.ignored
      if (name.startsWith('.') || isSpecial || others.has(file) || isIgnored()) return []
      if (entry.isDirectory()) return walk(file, stack)
      if (entry.isFile()) return [pathFrom(workspace.folder, file)]
      throw new WoolError('BAD_PACKAGE', {
        subject: file,
        problem: `${file} is a link or a device, and a package holds only plain files.`,
        next: 'Put a copy in its place, or list it in .woolignore.',
      })
    })
  }
  const steps = relative(root.folder, workspace.folder).split(sep).filter(Boolean)
  const above = steps.map((_, depth) => rulesIn(join(root.folder, ...steps.slice(0, depth))))
  return walk(workspace.folder, above).sort()
}

function rulesIn(folder: string): Rules {
  const texts = IGNORE_FILES.map((name) => readProjectFile(join(folder, name)).text)
  return {
    folder,
    rules: ignore({ ignorecase: false, allowRelativePaths: true }).add(texts.join('\n')),
  }
}
