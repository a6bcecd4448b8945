import type { Run } from '../command.ts'
import { needDaemon } from '../control/connect.ts'
import { parseFollowPattern } from '../project/mirror-target.ts'

export const run: Run<object> = async (context, { args: [what = ''] }) => {
  const namespace = parseFollowPattern(what)
  return {
    data: { namespace },
    text: `Would stop following ${namespace}/*.`,
    async apply() {
      await (await needDaemon(context)).daemon.call('mirror.unfollow', { namespace })
      return {
        data: { namespace },
        text: `No longer following ${namespace}/*. What is held stays.`,
      }
    },
  }
}
