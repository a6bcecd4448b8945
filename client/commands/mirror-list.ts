import type { Run } from '../command.ts'
import { needDaemon } from '../control/connect.ts'
import { describeFollowed } from '../report/followed.ts'

export const run: Run<object> = async (context) => {
  const followed = await (await needDaemon(context)).daemon.call('mirror.list', {})
  return {
    data: followed,
    text: followed.map(describeFollowed).join('\n') || 'Nothing is followed.',
  }
}
