import type { Run } from '../command.ts'
import { needDaemon } from '../control/connect.ts'
import { parseFollowPattern } from '../project/mirror-target.ts'
import { describeFollowed } from '../report/followed.ts'

export const run: Run<object> = async (context, { args: [what = ''] }) => {
  const namespace = parseFollowPattern(what)
  return {
    data: { namespace },
    text: `Would hold every release of ${namespace}/*, now and as they come.`,
    async apply() {
      const followed = await (await needDaemon(context)).daemon.call('mirror.follow', { namespace })
      return {
        data: followed,
        text: `Following ${describeFollowed(followed)}`,
        failed: followed.missing.length > 0,
      }
    },
  }
}
