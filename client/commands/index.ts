import type { CommandSpec, Flag } from '../command.ts'
import { DAEMON_COMMANDS } from './daemon-commands.ts'
import { PROGRAM_COMMANDS } from './program-commands.ts'
import { ALLOW_HTTP, PROJECT_COMMANDS } from './project-commands.ts'
import { REGISTRY_COMMANDS } from './registry-commands.ts'

export const COMMON_FLAGS: Flag[] = [
  { flag: '--json', help: 'print the result as JSON' },
  { flag: '--dry-run', help: 'say what would be done, and change nothing' },
  { flag: '-y, --yes', help: 'accept ordinary prompts (never a question of trust)' },
]

export const GROUPS: Record<string, string> = {
  daemon: 'run the background daemon',
  registry: "run a team's registry, or use one",
  team: 'share packages with other machines',
  namespace: 'create namespaces, and manage their keys',
  transfer: 'hand a package to a new owner',
  mirror: 'choose what to hold for offline use',
  config: 'read and change settings',
}

const KEEP_FLAGS: Flag[] = [
  {
    flag: '--keep <what>',
    help: 'all, none, here, PACKAGE[@RANGE] or an id; may be repeated',
    repeats: true,
  },
  {
    flag: '--drop <what>',
    help: 'marks, PACKAGE[@RANGE] or an id; may be repeated',
    repeats: true,
  },
]
const AS_FLAG: Flag = { flag: '--as <namespace>', help: 'which of your namespaces signs' }

export const COMMANDS: CommandSpec<never>[] = [
  ...PROJECT_COMMANDS,
  ...PROGRAM_COMMANDS,
  ...DAEMON_COMMANDS,
  ...REGISTRY_COMMANDS,
  {
    usage: 'setup',
    summary: 'point npm, pnpm, yarn and bun at the daemon',
    flags: [{ flag: '--undo', help: 'put their settings back' }],
    load: () => import('./setup.ts'),
  },
  {
    usage: 'doctor',
    summary: 'check the daemon, the clients, the network and the disk',
    load: () => import('./doctor.ts'),
  },
  { usage: 'peers', summary: 'list the connected peers', load: () => import('./peers.ts') },
  {
    usage: 'peers block <id-or-address>',
    summary: 'cut off a peer, or all at an IP address, and keep it out',
    load: () => import('./peers-block.ts'),
  },
  {
    usage: 'peers unblock <id-or-address>',
    summary: 'lift a block',
    load: () => import('./peers-unblock.ts'),
  },
  {
    usage: 'peers blocked',
    summary: 'list the blocked ids and addresses',
    load: () => import('./peers-blocked.ts'),
  },
  {
    usage: 'team create',
    summary: 'start a team, and print its code',
    load: () => import('./team-create.ts'),
  },
  {
    usage: 'team generate',
    summary: "print a new team's code, for --team-file, and join nothing",
    load: () => import('./team-generate.ts'),
  },
  { usage: 'team join <code>', summary: 'join a team', load: () => import('./team-join.ts') },
  {
    usage: 'team code',
    summary: "print the team's code again",
    load: () => import('./team-code.ts'),
  },
  {
    usage: 'team rotate',
    summary: 'give the team a new code, to shut out a former member',
    load: () => import('./team-rotate.ts'),
  },
  { usage: 'team leave', summary: 'leave the team', load: () => import('./team-leave.ts') },
  {
    usage: 'namespace create <name>',
    summary: 'create a namespace to publish under',
    flags: [
      { flag: '--team', help: 'only teammates can see it (the default inside a team)' },
      { flag: '--public', help: 'any peer can see it' },
    ],
    load: () => import('./namespace-create.ts'),
  },
  {
    usage: 'namespace list',
    summary: 'list every namespace heard of, and which are trusted',
    load: () => import('./namespace-list.ts'),
  },
  {
    usage: 'namespace show <name> [id]',
    summary: "show a namespace's devices, packages, vouches and faults",
    load: () => import('./namespace-show.ts'),
  },
  {
    usage: 'namespace add-device <name> [code]',
    summary: 'on a new machine, print its code; on a listed one, approve that code',
    load: () => import('./namespace-add-device.ts'),
  },
  {
    usage: 'namespace revoke <name> <device>',
    summary: 'stop a device from signing, and say which of its releases stay',
    flags: KEEP_FLAGS,
    load: () => import('./namespace-revoke.ts'),
  },
  {
    usage: 'namespace recover <name> [recovery-key]',
    summary: 'replace every key, with the recovery key',
    flags: KEEP_FLAGS,
    load: () => import('./namespace-recover.ts'),
  },
  {
    usage: 'namespace passphrase <name>',
    summary: "change this machine's passphrase",
    load: () => import('./namespace-passphrase.ts'),
  },
  {
    usage: 'namespace vouch <name> <id>',
    summary: 'tell those who trust you that a name rightly has this id',
    flags: [AS_FLAG, { flag: '--withdraw', help: 'take it back' }],
    load: () => import('./namespace-vouch.ts'),
  },
  {
    usage: 'namespace commit-keys <name> [files...]',
    summary: 'list the SSH or GPG public keys that sign its commits',
    flags: [{ flag: '--none', help: 'list no key' }],
    load: () => import('./namespace-commit-keys.ts'),
  },
  {
    usage: 'trust <name> [id]',
    summary: 'serve @name/* from a namespace',
    load: () => import('./trust.ts'),
  },
  {
    usage: 'untrust <name>',
    summary: 'serve @name/* from the upstream again',
    load: () => import('./untrust.ts'),
  },
  {
    usage: 'publish [dir]',
    summary: 'sign and publish a wool.json project, or a package.json named @namespace/name',
    flags: [
      {
        flag: '--bump <level>',
        help: 'raise what has changed by major, minor or patch, if that is enough',
      },
      { flag: '--registry <url>', help: "upload to a team's registry, and not straight to peers" },
      ALLOW_HTTP,
      { flag: '--tag <tag>', help: 'publish under this tag, and leave "latest" as it is' },
      { flag: '--commit', help: 'record the git commit, which needs a clean tree' },
      { flag: '--ignore-scripts', help: 'do not run prepublishOnly, prepack or postpack' },
    ],
    load: () => import('./publish.ts'),
  },
  {
    usage: 'diff [dir]',
    summary: 'show what has changed since the last release, and the version that it calls for',
    flags: [{ flag: '--ignore-scripts', help: 'do not run prepublishOnly, prepack or postpack' }],
    load: () => import('./diff.ts'),
  },
  {
    usage: 'yank <package@range>',
    summary: 'hide versions from ranges, and keep them for lockfiles',
    flags: [{ flag: '--undo', help: 'let ranges pick them again' }],
    load: () => import('./yank.ts'),
  },
  {
    usage: 'deprecate <package> <message>',
    summary: "warn those who install it; '' takes that back",
    load: () => import('./deprecate.ts'),
  },
  {
    usage: 'archive [package]',
    summary: 'mark a package as no longer maintained',
    load: () => import('./archive.ts'),
  },
  {
    usage: 'unarchive [package]',
    summary: 'take an archived package up again',
    load: () => import('./unarchive.ts'),
  },
  {
    usage: 'transfer offer [package]',
    summary: 'lock a package, and print a key for its next owner',
    load: () => import('./transfer-offer.ts'),
  },
  {
    usage: 'transfer accept <key>',
    summary: 'take a package over',
    flags: [AS_FLAG],
    load: () => import('./transfer-accept.ts'),
  },
  {
    usage: 'transfer cancel [package]',
    summary: 'void the key, and unlock the package',
    load: () => import('./transfer-cancel.ts'),
  },
  {
    usage: 'otp [namespace]',
    summary: 'print a one-time password for one npm publish, deprecate, dist-tag or unpublish',
    load: () => import('./otp.ts'),
  },
  {
    usage: 'mirror add <what>',
    summary:
      "hold and pin a lockfile's packages, name@range with its dependencies, or 'namespace/*'",
    load: () => import('./mirror-add.ts'),
  },
  {
    usage: 'mirror list',
    summary: 'list what is pinned or followed',
    load: () => import('./mirror-list.ts'),
  },
  {
    usage: 'mirror remove <what>',
    summary: 'unpin, or stop following',
    load: () => import('./mirror-remove.ts'),
  },
  {
    usage: 'mirror export <file> [pins...]',
    summary: 'write all that is held, or just these pins, to a bundle',
    load: () => import('./mirror-export.ts'),
  },
  {
    usage: 'mirror import <file-or-folder>',
    summary: "take in and pin a bundle, or Verdaccio's storage folder",
    load: () => import('./mirror-import.ts'),
  },
  {
    usage: 'verify',
    summary: 'check every stored byte, and fetch again what is damaged',
    load: () => import('./verify.ts'),
  },
  {
    usage: 'backup <file>',
    summary: 'write the keys, settings and packages to one file',
    load: () => import('./backup.ts'),
  },
  {
    usage: 'restore [file]',
    summary: 'put a backup in place, on this machine or another',
    flags: [{ flag: '--copied', help: 'recover a $WOOL_HOME that was copied by hand instead' }],
    load: () => import('./restore.ts'),
  },
  {
    usage: 'gc',
    summary: 'evict what is over the size cap, and give the disk its space back',
    flags: [
      { flag: '--max-size <size>', help: 'go down to this size, this once; 0 keeps only pins' },
    ],
    load: () => import('./gc.ts'),
  },
  {
    usage: 'lockfile [file]',
    summary: "point a lockfile's tarball URLs at the upstream, or at wool",
    flags: [
      { flag: '--to <where>', help: '"upstream" for machines without wool, or "wool"' },
      { flag: '--check', help: 'change nothing, and exit with 1 if anything would change' },
      {
        flag: '--from <url>',
        help: 'another address of the same packages, to rewrite too; may be repeated',
        repeats: true,
      },
    ],
    load: () => import('./lockfile.ts'),
  },
  {
    usage: 'config list',
    summary: 'list the settings, and where each comes from',
    load: () => import('./config-list.ts'),
  },
  {
    usage: 'config get <name>',
    summary: 'print one setting',
    load: () => import('./config-get.ts'),
  },
  {
    usage: 'config set <name> <value>',
    summary: "change a setting; '' restores its default",
    load: () => import('./config-set.ts'),
  },
  {
    usage: 'completions <shell>',
    alias: 'completion',
    summary: 'print completions for bash, zsh or fish',
    load: () => import('./completions.ts'),
  },
]
