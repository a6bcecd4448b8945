import { daemonize, isRoot } from './lab.ts'
import { temporaryFolder } from './teardown.ts'

/** A file system that is easy to fill, in a mount namespace of its own. Tests see it at `view`. */
export async function smallDisk(size) {
  const folder = temporaryFolder()
  const mount = `mount -t tmpfs -o size=${size} none "$0" && echo && exec cat`
  const unshare = ['unshare', '--mount', ...(isRoot ? [] : ['--map-root-user'])]
  const { pid } = (await daemonize([...unshare, 'sh', '-c', mount, folder])).child
  const user = isRoot ? [] : ['--user', '--preserve-credentials']
  return {
    folder,
    view: `/proc/${pid}/root${folder}`,
    enter: ['nsenter', '--target', String(pid), '--mount', ...user],
  }
}
