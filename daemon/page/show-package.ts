import { WoolError } from '../../protocol/error.ts'
import { isNpmName, isNpmVersion } from '../../protocol/names.ts'
import type { Visit } from '../http/visit.ts'
import { Mirror } from '../mirror/mirror.ts'
import type { Services } from '../services.ts'
import { showNpmPackage } from './npm-package.ts'
import type { Shown } from './shown.ts'
import { showWoolPackage } from './wool-package.ts'

/** The version that a visit asks about, if an npm client of the same standing could see it. */
export function showPackage(services: Services, visit: Visit): Promise<Shown> {
  const query = new URLSearchParams(visit.query)
  const name = query.get('name') ?? ''
  const version = query.get('version') || undefined
  if (!isNpmName(name)) throw malformed(name, 'package name')
  if (version && !isNpmVersion(version)) throw malformed(version, 'version')
  return services.sources.use(name, visit.isStranger, (source) =>
    source instanceof Mirror
      ? showNpmPackage(services, source, { name, version }, visit.origin)
      : showWoolPackage(services, { name, version }),
  )
}

function malformed(text: string, what: string): WoolError {
  return new WoolError('BAD_REQUEST', {
    problem: `${JSON.stringify(text.slice(0, 256))} is not a valid ${what}.`,
    next: 'Check the address, or search for the package.',
  })
}
