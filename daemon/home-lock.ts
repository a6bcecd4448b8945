import { open } from 'node:fs/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import { tryLock } from 'fs-native-extensions'
import { WoolError } from '../protocol/error.ts'
import type { Home } from '../protocol/home.ts'

const ATTEMPTS = 10

/**
 * One daemon to a home. The system drops the lock however its holder dies, so no file that a
 * crash leaves behind can keep the next daemon out. Resolves to the function that lets go.
 */
export async function lockHome(home: Home): Promise<() => Promise<void>> {
  const file = await open(home.lock, 'a+', 0o600)
  // The command line holds the lock for an instant whenever it checks for a daemon.
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    if (tryLock(file.fd)) {
      await file.truncate()
      await file.write(String(process.pid))
      return () => file.close()
    }
    await sleep(20)
  }
  await file.close()
  throw new WoolError('DAEMON_ALREADY_RUNNING', {
    problem: `Another daemon is using ${home.root}.`,
    next: 'Give this one its own WOOL_HOME, or stop the other:',
    command: 'wool daemon stop',
  })
}
