import { parseId } from '../../protocol/ids.ts'
import { parseNamespaceName } from '../../protocol/names.ts'
import { notTrusted } from '../../protocol/trust-errors.ts'
import type { Run } from '../command.ts'
import { daemonUnlessDryRun, needDaemon } from '../control/connect.ts'
import { confirm } from '../prompts.ts'

export const run: Run<object> = async (context, { args: [typedName = '', typedId] }) => {
  const name = parseNamespaceName(typedName)
  const givenId = typedId === undefined ? undefined : parseId(typedId)
  const daemon = givenId ? await daemonUnlessDryRun(context) : (await needDaemon(context)).daemon
  const claims = ((await daemon?.call('namespace.list', {})) ?? []).filter(
    (claim) => claim.name === name,
  )
  const current = claims.find(({ trusted }) => trusted)
  if (current && (givenId ? current.id === givenId : claims.length === 1)) {
    return {
      data: { name, id: current.id, trusted: true },
      text: `${name} is already trusted, with id ${current.id}.`,
    }
  }
  // --yes is no answer here: only a person, or the id itself, can say whom to trust.
  const id = givenId ?? (claims.length === 1 && context.interactive ? claims[0]?.id : undefined)
  if (!id)
    throw notTrusted(
      name,
      claims.map((claim) => claim.id),
    )

  return {
    data: { name, id },
    text: `Would serve @${name}/* from the namespace ${id}.`,
    async apply() {
      if (!givenId) {
        await confirm(
          `A peer claims the name ${name}, with id ${id}.\nAnyone can claim a name. Has its owner given you that same id?`,
        )
      }
      const { heard } = await (await needDaemon(context)).daemon.call('trust', { name, id })
      const lines = [
        `Trusted ${name}. @${name}/* now comes from wool and never from an upstream.`,
        ...(current ? [`It replaces the namespace ${current.id}.`] : []),
        ...(heard
          ? []
          : [
              'No peer has told of that id yet. Its packages will install once one who holds them is in reach.',
            ]),
      ]
      return { data: { name, id, trusted: true, heard }, text: lines.join('\n') }
    },
  }
}
