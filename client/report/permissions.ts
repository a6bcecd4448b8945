import type { Failure } from '../../protocol/error.ts'
import { entriesOf, type Permissions } from '../../protocol/project/permissions.ts'
import type { Request } from '../permissions/grants.ts'
import { indented } from './text.ts'

/** A line for each kind, as wool.json has it. The quotes keep a stranger's text on its line. */
export function permissionLines(permissions: Permissions): string[] {
  return entriesOf(permissions).map(
    ([kind, scope]) =>
      `"${kind}": ${scope === true ? scope : `[${scope.map((item) => JSON.stringify(item)).join(', ')}]`}`,
  )
}

export function permissionsRequired({ name, lacking, askers }: Request): Failure {
  const others = askers.map((unit) => unit.name).filter((asker) => asker !== name)
  const whose = others.length === askers.length ? 'They are' : 'Some are'
  const paragraphs = [
    `${name} asks for these permissions:`,
    indented(permissionLines(lacking).join('\n')),
    others.length > 0 && `${whose} for ${others.join(', ')}, which it depends on.`,
    lacking.run && 'A program that it runs is outside the sandbox, and can do all that you can.',
  ]
  return {
    code: 'PERMISSIONS_REQUIRED',
    subject: name,
    problem: `${paragraphs.filter(Boolean).join('\n\n')}\n`,
    next: 'To grant them, and have wool.json remember it, add --grant.',
  }
}
