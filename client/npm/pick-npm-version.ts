import { json } from 'node:stream/consumers'
import pickManifest from 'npm-pick-manifest'
import { Agent, request } from 'undici'
import type { ErrorBody } from '../../protocol/control.ts'
import { WoolError } from '../../protocol/error.ts'
import { ABBREVIATED_TYPE } from '../../protocol/packument/abbreviate.ts'
import { ANY_VERSION, npmRangeOf } from '../../protocol/project/constraint.ts'

export interface NpmVersion {
  version: string
  deprecated?: string
  dist?: { unpackedSize?: number }
}

/** As npm would pick, from the daemon's packument. Undefined if the upstream has no such package. */
export async function pickNpmVersion(
  daemon: string,
  name: string,
  constraint: string,
): Promise<NpmVersion | undefined> {
  const { statusCode, body } = await request(`${daemon}/${name}`, {
    dispatcher: new Agent(),
    reset: true,
    // The daemon looks no further ahead for this than for `npm view`.
    headers: { accept: ABBREVIATED_TYPE, 'npm-command': 'view' },
  })
  const answer = await json(body)
  if (statusCode === 404) return undefined
  if (statusCode !== 200) throw WoolError.from((answer as ErrorBody).failure)
  try {
    return pickManifest(answer, npmRangeOf(constraint)) as NpmVersion
  } catch {
    throw new WoolError('NOT_FOUND', {
      subject: name,
      problem: `npm has no version of ${name}${constraint === ANY_VERSION ? '' : ` within ${constraint}`}.`,
      next: 'To see those that it has:',
      command: `npm view ${name} versions`,
    })
  }
}
