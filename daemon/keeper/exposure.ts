import { WoolError } from '../../protocol/error.ts'
import type { Services } from '../services.ts'

/** Stops a registry from starting where its keeper would expect it to serve what it must not. */
export async function refuseToExpose(services: Services, address: string): Promise<void> {
  const what = await teamOnlyContent(services)
  if (!what) return
  throw new WoolError('TOKENS_NEEDED', {
    subject: address,
    problem: `This registry holds ${what}, which is for the team only, and has no read token. So it will not listen at ${address}.`,
    next: 'Make a token for each reader, and start it again:',
    command: 'wool registry token create NAME --scope read',
  })
}

async function teamOnlyContent({ trust, ledger, mirrors }: Services): Promise<string | undefined> {
  for (const { id, name } of trust.bindings)
    if ((await ledger.claim(id))?.team) return `the namespace ${name}`
  for (const { held, upstream } of mirrors.all) {
    const rows = await held.packuments()
    const row = rows.find(({ restricted }) => restricted || upstream.share !== 'lan')
    if (row) return `${row.name} from ${upstream.url}`
  }
  return undefined
}
