import { homedir } from 'node:os'
import { join, resolve } from 'node:path'
import { type Home, homeAt } from '../protocol/home.ts'

export function currentHome(): Home {
  return homeAt(resolve(process.env.WOOL_HOME || join(homedir(), '.wool')))
}
