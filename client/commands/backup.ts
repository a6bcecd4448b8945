import { resolve } from 'node:path'
import { describeContents, refuseToReplaceOthers } from '../bundles/bundle-file.ts'
import { writeBackup } from '../bundles/write-backup.ts'
import type { Run } from '../command.ts'
import { needDaemon } from '../control/connect.ts'

export const run: Run<object> = async (context, { args: [typed = ''] }) => {
  const file = resolve(typed)
  await refuseToReplaceOthers(file)
  return {
    data: { file },
    text: `Would write the keys, settings and packages of ${context.home.root} to ${file}.`,
    async apply() {
      const contents = await writeBackup(context.home, (await needDaemon(context)).daemon, file)
      return {
        data: { file, ...contents },
        text: `Backed up ${describeContents(contents)} to ${file}.\nIt holds your device keys, team code and upstream credentials, so keep it private.`,
      }
    },
  }
}
