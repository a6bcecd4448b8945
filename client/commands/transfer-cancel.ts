import { WoolError } from '../../protocol/error.ts'
import type { Run } from '../command.ts'
import { describeTold, speak } from '../keys/speaker.ts'
import { wholePackage } from '../project/package-target.ts'

export const run: Run<object> = async (context, { args: [typed = '.'] }) => {
  const {
    npmName: name,
    speaker,
    state: { offer },
    by: { transfer: _, ...by },
  } = await wholePackage(context, typed)
  if (!offer)
    throw new WoolError('NOT_FOUND', { subject: name, problem: `${name} is not on offer.` })
  return {
    data: { name },
    text: `Would cancel the offer of ${name}.`,
    async apply() {
      const told = await speak(context, speaker, [{ type: 'transfer-cancel', ...by, offer }])
      return {
        data: { name, told },
        text: `${name} is yours again, and the transference key is void. ${describeTold(told)}`,
      }
    },
  }
}
