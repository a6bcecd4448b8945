/** A daemon has one user, whose password and token are both the content of `$WOOL_HOME/token`. */
import { userInfo } from 'node:os'
import { WoolError } from '../../protocol/error.ts'
import { LIMITS } from '../../protocol/limits.ts'
import { isObject } from '../../protocol/packument/document.ts'
import type { Gate } from './gate.ts'
import { sendJson } from './reply.ts'
import { readJson } from './request-body.ts'
import type { Visit } from './visit.ts'

export function whoAmI(_: unknown, { response }: Visit): void {
  sendJson(response, { username: userName() })
}

/** On a 4xx here, npm asks for a name and a password instead. */
export function refuseWebLogin(): never {
  throw new WoolError('METHOD_NOT_ALLOWED', {
    problem: 'wool has no login page.',
    next: "Log in with any name, and the content of the daemon's $WOOL_HOME/token as the password.",
  })
}

export async function logIn({ gate }: { gate: Gate }, { request, response }: Visit): Promise<void> {
  const body = await readJson(request, LIMITS.requestBodyBytes)
  const token = isObject(body) && typeof body.password === 'string' ? body.password.trim() : ''
  if (gate.isToken(token)) return sendJson(response, { ok: true, token }, 201)
  throw new WoolError('FORBIDDEN', {
    problem: "The password must be the content of the daemon's $WOOL_HOME/token.",
    next: 'On the machine that it runs on, this does the same:',
    command: 'wool setup',
  })
}

/** The client forgets the token. It stays valid, as the `wool` command uses it too. */
export function logOut(_: unknown, { response }: Visit): void {
  sendJson(response, { ok: true })
}

function userName(): string {
  try {
    return userInfo().username
  } catch {
    // A container may run under an id that has no name.
    return 'wool'
  }
}
