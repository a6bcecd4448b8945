import type { CommandSpec, Flag } from '../command.ts'

export const LAUNCH_FLAGS: Flag[] = [
  { flag: '--upstream <url>', help: "the npm registry to mirror (default: npm's configured one)" },
  { flag: '--port <port>', help: 'the HTTP port (default: 9665)' },
  { flag: '--host <address>', help: 'the address to serve HTTP on (default: 127.0.0.1)' },
  {
    flag: '--peer <host:port>',
    help: 'a peer that mDNS cannot find; may be repeated',
    repeats: true,
  },
  {
    flag: '--peer-port <port>',
    help: 'the port for peers (default: that of the last run, or any)',
  },
  { flag: '--max-size <size>', help: 'the cap on stored packages (default: 20GiB)' },
  {
    flag: '--max-upload <size>',
    help: 'the cap on bytes sent to peers each second (default: off)',
  },
  {
    flag: '--bootstrap <host:port>',
    help: 'be the bootstrap node of a private DHT, at the address by which others reach it',
  },
  { flag: '--team-file <file>', help: 'join the team whose code is in this file' },
  { flag: '--public-url <url>', help: 'where a reverse proxy serves it, with any path prefix' },
  { flag: '--tls-cert <file>', help: 'serve https with this PEM certificate chain' },
  { flag: '--tls-key <file>', help: "that certificate's PEM key" },
  { flag: '--log <where>', help: '"stdout" also prints the JSON log, when in the foreground' },
]

export const DAEMON_COMMANDS: CommandSpec<never>[] = [
  {
    usage: 'daemon start',
    summary: 'start the daemon, and return once it is serving',
    flags: [...LAUNCH_FLAGS, { flag: '--foreground', help: 'do not detach' }],
    load: () => import('./daemon-start.ts'),
  },
  { usage: 'daemon stop', summary: 'stop the daemon', load: () => import('./daemon-stop.ts') },
  {
    usage: 'daemon restart',
    summary: 'stop the daemon, and start it with the same flags',
    flags: LAUNCH_FLAGS,
    load: () => import('./daemon-restart.ts'),
  },
  {
    usage: 'daemon status',
    summary: 'say whether the daemon is running, and where',
    load: () => import('./daemon-status.ts'),
  },
  {
    usage: 'daemon logs',
    summary: "print the end of the daemon's log",
    flags: [
      { flag: '-n, --lines <count>', help: 'how many lines (default: 50)' },
      { flag: '-f, --follow', help: 'keep printing new lines' },
    ],
    load: () => import('./daemon-logs.ts'),
  },
  {
    usage: 'daemon install',
    summary: 'have systemd or launchd keep the daemon running',
    load: () => import('./daemon-install.ts'),
  },
  {
    usage: 'daemon uninstall',
    summary: 'stop that service, and remove it',
    load: () => import('./daemon-uninstall.ts'),
  },
]
