import type { Run } from '../command.ts'
import { needDaemon } from '../control/connect.ts'

export const run: Run<object> = async (context) => {
  const blocked = await (await needDaemon(context)).daemon.call('peers.blocked', {})
  return { data: blocked, text: blocked.join('\n') || 'No peer is blocked.' }
}
