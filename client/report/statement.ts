import { npmNameOf } from '../../protocol/records/authoring.ts'
import type { History } from '../../protocol/records/history.ts'
import type { Authored } from '../../protocol/records/schema.ts'

/** What a record says, in a few words. */
export function describeStatement(history: History, body: Authored): string {
  if (body.type === 'vouch')
    return `${body.withdrawn ? 'withdrawing the vouch' : 'a vouch'} for ${body.name} (${body.subject})`
  const name = npmNameOf(history, body)
  switch (body.type) {
    case 'release':
      return `${name}@${body.version}`
    case 'yank':
      return `${body.yanked ? 'yanking' : 'restoring'} ${name}@${body.version}`
    case 'deprecate':
      return `${body.message ? 'deprecating' : 'undeprecating'} ${name}@${body.versions.slice(0, 5).join(', ')}`
    case 'archive':
      return `${body.archived ? 'archiving' : 'unarchiving'} ${name}`
    case 'tag':
      return `the tag ${body.tag} of ${name}`
    case 'transfer-offer':
      return `offering ${name} to a new owner`
    case 'transfer-accept':
      return `accepting ${name} from its owner`
    case 'transfer-cancel':
      return `cancelling an offer of ${name}`
  }
}
