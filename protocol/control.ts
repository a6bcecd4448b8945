/**
 * The control API. Each operation is `POST /-/wool/control/v1/<operation>` with the home's token as
 * a bearer, JSON in and JSON out. A failure is `{error, failure}` with a 4xx or 5xx status.
 */
import type { Failure } from './error.ts'
import type { SignedRecord } from './records/codec.ts'
import type { Body, Claim, Release } from './records/schema.ts'
import type { Charter } from './registry/api.ts'
import type { Settings, SettingTexts, Share } from './settings.ts'
import type { Transport, UpstreamPlan } from './upstreams.ts'

export const CONTROL_PATH = '/-/wool/control/v1/'

type Nothing = Record<string, never>

export interface Operations extends HoldingOperations, PeerOperations, RegistryOperations {
  status: { input: Nothing; output: Status }
  stop: { input: Nothing; output: Nothing }
  diagnose: { input: Nothing; output: Diagnosis }
  'team.show': { input: Nothing; output: { code: string | null; id: string | null } }
  'team.create': { input: Nothing; output: { code: string } }
  'team.join': { input: { code: string }; output: { teammates: number } }
  'team.rotate': { input: Nothing; output: { code: string } }
  'team.leave': { input: Nothing; output: Nothing }
  'namespace.list': { input: Nothing; output: NamespaceInfo[] }
  'namespace.create': { input: { claim: SignedRecord }; output: Nothing }
  trust: { input: { name: string; id: string }; output: { heard: boolean } }
  untrust: { input: { name: string }; output: { id: string } }
  'namespace.records': { input: { id: string; package?: string }; output: Records }
  'namespace.claimants': {
    input: { name: string }
    /** `bound` is the id that the name means here, whose claim need not have been heard. */
    output: { claimants: Claimant[]; total: number; bound: string | null }
  }
  /** Any record but a claim or a release. */
  'record.add': { input: { records: SignedRecord[] }; output: { told: number } }
  'release.stage': { input: PackageRef & { version: string }; output: Release['drive'] }
  'release.publish': { input: { release: SignedRecord }; output: Reach }
  otp: { input: { seeds: Seeds[] }; output: { code: string; seconds: number } }
}

/** A `target` is a peer's id or an IP address. */
export interface PeerOperations {
  /** Gives the ids of the peers that it cut off. */
  'peers.block': { input: { target: string }; output: { dropped: string[] } }
  'peers.unblock': { input: { target: string }; output: Nothing }
  'peers.blocked': { input: Nothing; output: string[] }
}

/** For running a team's registry, and for publishing to one. */
export interface RegistryOperations {
  /** All but its releases, in citing order: what a registry needs in order to judge one. */
  'namespace.signed': { input: { id: string }; output: SignedRecord[] }
  'tokens.reload': { input: Nothing; output: Nothing }
  /** How many wool packages and npm packages it would serve with no upstream. */
  count: { input: Nothing; output: { packages: number; mirrored: number } }
}

export interface HoldingOperations {
  'mirror.follow': { input: { namespace: string }; output: Followed }
  'mirror.unfollow': { input: { namespace: string }; output: Nothing }
  'mirror.pin': { input: { what: string; packages: Wanted[] }; output: Prefetched }
  'mirror.pinClosure': { input: { what: string; name: string; range: string }; output: Prefetched }
  'mirror.unpin': { input: { what: string }; output: Nothing }
  'mirror.progress': { input: { what: string }; output: Progress | null }
  'mirror.list': { input: Nothing; output: (Followed | Pinned)[] }
  /** The reply is the bundle. `only` names pins. */
  'bundle.export': { input: { only?: string[] }; output: null }
  /** With no `pinAs` it is a restore. */
  'bundle.import': { input: { pinAs?: string }; output: Imported }
  gc: { input: { maxSize?: number; dryRun?: boolean }; output: Collected }
  verify: { input: { dryRun?: boolean }; output: Verified }
}

export type Operation = keyof Operations
/** The body of these is bytes, and their input goes in the query. */
export const UPLOADS = ['release.stage', 'bundle.import'] as const
export type Upload = (typeof UPLOADS)[number]
export type Input<O extends Operation> = Operations[O]['input']
export type Output<O extends Operation> = Operations[O]['output']

export interface PackageRef {
  /** The namespace's id. */
  namespace: string
  package: string
}

/** A namespace's id, and the seeds of its two keys as hex. */
export interface Seeds {
  namespace: string
  device: string
  approval: string
}

export interface Status {
  running: true
  pid: number
  url: string
  peerPort: number
  peers: PeerInfo[]
  id: string
  version: string
  upstream: string
  share: Share
  /** The default one first, which `upstream` and `share` repeat. */
  upstreams: { url: string; scopes: string[]; share: Share }[]
  inTeam: boolean
  /** Null unless it is a team's registry. Its `url` is the one for other machines. */
  registry: { name: string; url: string; guardsReads: boolean } | null
}

/** What only the daemon can find out, for `wool doctor`. A `problem` is in whole sentences. */
export interface Diagnosis {
  upstreams: { url: string; scopes: string[]; problem: string | null }[]
  multicast: {
    enabled: boolean
    interfaces: { name: string; address: string; problem: string | null }[]
  }
  /** Addresses given with `--peer` that are not connected. */
  unreachablePeers: string[]
  disk: DiskUse
}

export interface DiskUse {
  /** Of packuments and tarballs, which is what the cap counts. */
  usedBytes: number
  capBytes: number
  /** Pinned or published, and so never evicted. */
  pinnedBytes: number
  freeBytes: number
}

export interface Collected extends DiskUse {
  /** Tarballs and packuments. */
  evicted: number
  freedBytes: number
}

export interface PeerInfo {
  id: string
  address: string
  team: boolean
  via: 'lan' | 'dht'
}

export type TrustReason = 'own' | 'teammate' | 'user'

export interface NamespaceInfo {
  name: string
  id: string
  trusted: boolean
  reason: TrustReason | null
  /** Null for a namespace that is trusted by id, and whose claim has yet to arrive. */
  audience: 'public' | 'team' | null
}

/** All that `History` needs for one package, or for a namespace. */
export interface Records {
  claim: SignedRecord<Claim> | null
  bodies: Body[]
  /** The ids of the releases that were published from this store. */
  madeHere: string[]
}

export interface Claimant {
  id: string
  trusted: boolean
  teammate: boolean
  /** Names of trusted namespaces. */
  vouchedBy: string[]
  /** Its own word. */
  claimedAt: number
  packages: string[]
}

/** How far a new release had got when `publish` returned. */
export interface Reach {
  told: number
  holders: number
  /** A registry has it, and serves it once it is approved. */
  waiting?: boolean
}

export interface Followed {
  /** As `name/*`. */
  what: string
  namespace: string
  releases: number
  /** As `@ns/name@version`: releases that are known and not yet held. */
  missing: string[]
  missingDependencies: string[]
}

export interface Wanted {
  name: string
  version: string
  sha512?: string
}

export interface Pinned {
  /** A lockfile's path, `name@range`, or what was imported. */
  what: string
  packages: number
  /** As `name@version`. */
  missing: string[]
}

export interface Prefetched extends Pinned {
  failures: Trouble[]
  unmirrorable: Trouble[]
}

export interface Progress {
  done: number
  total: number
}

/** Why one of many things was left undone. */
export interface Trouble {
  what: string
  cause: string
}

export interface Imported {
  packuments: number
  tarballs: number
  refused: Trouble[]
  /** Namespaces that came with it, and that this machine does not serve. */
  untrusted: { name: string; id: string }[]
}

export interface Verified {
  checked: number
  bytes: number
  damaged: string[]
  unrepaired: Trouble[]
}

export interface ErrorBody {
  /** All of the failure on one line, which npm clients print. */
  error: string
  failure: Failure
}

/** PEM. */
export interface Certificate {
  cert: string
  key: string
}

/** How the command line starts a daemon. */
export interface Launch {
  home: string
  settings: Settings
  /** The default one first. */
  upstreams: UpstreamPlan[]
  transport: Transport
  /** What `settings.teamFile` holds. */
  teamCode?: string
  /** The flags and variables behind `settings`, which `wool daemon restart` uses again. */
  overrides: SettingTexts
  version: string
  certificate?: Certificate
  /** Makes it a team's registry. */
  charter?: Charter
  /** Opens a store that was copied, only to read it out. No peer is let in. */
  salvage?: boolean
}

/** What a daemon writes to `daemon.json` once it serves. It is live only while the lock is held. */
export interface Presence {
  format: number
  pid: number
  url: string
  peerPort: number
  upstream: string
  overrides: SettingTexts
}

export interface RunningDaemon {
  url: string
  stop(): Promise<void>
  /** Settles once it has shut down, whoever asked it to. */
  stopped: Promise<void>
}

export type StartDaemon = (launch: Launch) => Promise<RunningDaemon>
