import { expect, test } from 'vitest'
import { hasLab, Lab } from '../support/lab.ts'
import { DEAD_UPSTREAM, Machine } from '../support/machine.ts'
import { report, timed } from './figures.ts'

test.runIf(hasLab)('start-up and discovery', async () => {
  const lab = await Lab.open()
  await new Machine({ host: await lab.host() }).start({ upstream: DEAD_UPSTREAM })
  const [bare, serving, found] = [[], [], []]
  for (let run = 0; run < 9; run++) {
    const machine = new Machine({ host: await lab.host() })
    bare.push(await timed(() => machine.succeed(['node', '-e', '0'])))
    const startedAt = Date.now()
    serving.push(await timed(() => machine.start({ upstream: DEAD_UPSTREAM })))
    const connected = () => machine.log().find(({ msg }) => msg === 'peer connected')
    await expect.poll(connected).toBeDefined()
    found.push(Date.parse(connected().time) - startedAt)
    await machine.stop()
  }
  report('node -e 0', bare)
  report('`daemon start` in a new home returns', serving)
  report('From the same moment, a LAN peer is connected', found)
})
