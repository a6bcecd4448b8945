import type { CommandSpec, Flag } from '../command.ts'
import { LAUNCH_FLAGS } from './daemon-commands.ts'
import { ALLOW_HTTP } from './project-commands.ts'

const ELSEWHERE: Flag[] = [
  { flag: '--registry <url>', help: "a registry on another machine, in place of this one's" },
  ALLOW_HTTP,
]

/** A team's registry. */
export const REGISTRY_COMMANDS: CommandSpec<never>[] = [
  {
    usage: 'registry start [dir]',
    summary: "run this machine's daemon as a registry, by the rules in a wool.json",
    flags: [...LAUNCH_FLAGS, { flag: '--detach', help: 'return once it is serving' }],
    load: () => import('./registry-start.ts'),
  },
  {
    usage: 'registry retire',
    summary: 'stop the registry, and make its daemon an ordinary one again',
    load: () => import('./registry-retire.ts'),
  },
  {
    usage: 'registry token [action] [name]',
    summary: "create, list or revoke the registry's tokens",
    flags: [
      {
        flag: '--scope <scope>',
        help: 'read (the default), publish, publish:NAMESPACE, approve or metrics; may be repeated',
        repeats: true,
      },
    ],
    load: () => import('./registry-token.ts'),
  },
  {
    usage: 'registry queue',
    summary: 'list the releases that wait for approval, or that a rule holds back',
    flags: ELSEWHERE,
    load: () => import('./registry-queue.ts'),
  },
  {
    usage: 'registry review <release...>',
    summary: 'unpack a waiting release into a folder here, to read it',
    flags: ELSEWHERE,
    load: () => import('./registry-review.ts'),
  },
  {
    usage: 'registry approve <release...>',
    summary: 'serve and seed namespace/name@version',
    flags: ELSEWHERE,
    load: () => import('./registry-approve.ts'),
  },
  {
    usage: 'registry reject <release...>',
    summary: 'never serve or seed namespace/name@version',
    flags: [{ flag: '--reason <text>', help: 'for its publisher' }, ...ELSEWHERE],
    load: () => import('./registry-reject.ts'),
  },
  {
    usage: 'registry login <url>',
    summary: 'keep a token for a registry, from a prompt or WOOL_TOKEN',
    flags: [{ flag: '--stdin', help: 'read it from standard input' }, ALLOW_HTTP],
    load: () => import('./registry-login.ts'),
  },
  {
    usage: 'registry logout <url>',
    summary: 'forget that token',
    load: () => import('./registry-logout.ts'),
  },
  {
    usage: 'registry push <url> <namespace>',
    summary: 'send a registry the releases, yanks and key changes that it lacks',
    flags: [ALLOW_HTTP],
    load: () => import('./registry-push.ts'),
  },
  {
    usage: 'registry export <dir>',
    summary: 'write what the daemon serves as plain files, for any web server',
    flags: [{ flag: '--team', help: 'include team-only namespaces' }],
    load: () => import('./registry-export.ts'),
  },
]
