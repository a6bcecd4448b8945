import type { IncomingMessage, ServerResponse } from 'node:http'
import { WoolError } from '../../protocol/error.ts'
import { versionOfTarball } from '../../protocol/names.ts'
import { ABBREVIATED_TYPE } from '../../protocol/packument/abbreviate.ts'
import type { Form } from '../../protocol/packument/document.ts'
import { takeName } from './npm-path.ts'
import { JSON_TYPE, sendDocument, sendTarball } from './reply.ts'
import type { Sources } from './sources.ts'

export interface Visit {
  request: IncomingMessage
  response: ServerResponse
  segments: string[]
  query: string
  origin: string
  isStranger: boolean
}

/** `/:name`, `/:name/:version-or-tag` and `/:name/-/:file.tgz`. */
export async function readPackage(sources: Sources, visit: Visit): Promise<void> {
  const { request, response, origin, isStranger } = visit
  const { name, rest } = takeName(visit.segments)
  const [first] = rest
  if (first === undefined) {
    const form = formFor(request)
    const document = await sources.use(name, isStranger, (s) => s.packument(name, form, origin))
    return sendDocument(response, document, form === 'full' ? JSON_TYPE : ABBREVIATED_TYPE)
  }
  if (rest.length === 1) {
    const document = await sources.use(name, isStranger, (s) => s.manifest(name, first, origin))
    return sendDocument(response, document, JSON_TYPE)
  }
  // Some registries repeat the scope in the file's name, and so their users' lockfiles do.
  const file = rest.slice(name.startsWith(`${rest[1]}/`) ? 2 : 1).join('/')
  const version = first === '-' ? versionOfTarball(name, file) : undefined
  if (!version) throw noSuchRoute(request)
  return sendTarball(response, await sources.use(name, isStranger, (s) => s.tarball(name, version)))
}

export function noSuchRoute({ method, url = '' }: IncomingMessage): WoolError {
  return new WoolError('NOT_FOUND', {
    problem: `wool has no route ${method} ${url.slice(0, 256)}.`,
  })
}

function formFor({ headers: { accept } }: IncomingMessage): Form {
  return accept?.includes(ABBREVIATED_TYPE) ? 'abbreviated' : 'full'
}
