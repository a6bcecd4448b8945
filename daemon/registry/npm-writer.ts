import type { Reach } from '../../protocol/control.ts'
import { WoolError } from '../../protocol/error.ts'
import { inspectTarball } from '../../protocol/inspect-tarball.ts'
import { splitNpmName } from '../../protocol/names.ts'
import type { Edit, Publish } from '../../protocol/npm-write.ts'
import { badPackage } from '../../protocol/package-json.ts'
import { checksumOf } from '../../protocol/packument/digest.ts'
import type { Packument } from '../../protocol/packument/document.ts'
import { recordId } from '../../protocol/records/codec.ts'
import { authorship, draftRelease } from '../../protocol/records/draft-release.ts'
import { nextCounter } from '../../protocol/records/marks.ts'
import type { Claim, Mark } from '../../protocol/records/schema.ts'
import { signRecord } from '../../protocol/records/signatures.ts'
import { Turns } from '../async/turns.ts'
import type { Ledger } from '../gossip/ledger.ts'
import type { Mirrors } from '../mirror/mirrors.ts'
import type { Spool } from '../store/spool.ts'
import type { Approvals, SigningKeys } from './approvals.ts'
import type { Catalog } from './catalog.ts'
import type { Publisher } from './publisher.ts'
import type { Trust } from './trust.ts'

export interface NpmWriterParts {
  trust: Trust
  ledger: Ledger
  catalog: Catalog
  publisher: Publisher
  approvals: Approvals
  mirrors: Mirrors
}

/** Who is asking, and for which package. */
export interface Write {
  name: string
  otp: string | undefined
}

const VERSIONS_PER_RECORD = 512

/** Carries out what npm clients ask for. A code is spent only once a request is known to be sound. */
export class NpmWriter {
  private readonly turns = new Turns()

  constructor(private readonly parts: NpmWriterParts) {}

  async publish(write: Write, { version, tag, dist }: Publish, content: Spool): Promise<Reach> {
    const { trust, publisher } = this.parts
    const claim = await this.claimOf(write.name)
    const inspected = await inspectTarball(content.blocks())
    const { sha512 = inspected.tarball.sha512, sha1 = inspected.tarball.sha1 } = checksumOf(dist)
    if (sha512 !== inspected.tarball.sha512 || sha1 !== inspected.tarball.sha1) {
      throw badPackage('The tarball does not match its checksum.', 'Publish again.')
    }
    if (inspected.json.name !== write.name || inspected.json.version !== version) {
      throw badPackage(
        `The package.json in the tarball is not that of ${write.name}@${version}.`,
        'Give it that name and version exactly, and publish again.',
      )
    }
    const idOf = (scope: string): string | undefined => trust.bindingOf(scope)?.id
    const draft = draftRelease(inspected, { claim, tag, time: Date.now(), idOf })
    await publisher.requireUnpublished(draft)
    const keys = this.keysFor(write, claim)
    const drive = await publisher.stage(draft, content)
    return publisher.publish(signRecord({ ...draft, drive }, keys))
  }

  /** `read` says what the request changes in the packument as it now stands. */
  edit(write: Write, read: (current: Packument) => Edit | undefined): Promise<void> {
    const { ledger, catalog } = this.parts
    return this.turns.take(write.name, async () => {
      const claim = await this.claimOf(write.name)
      const edit = read(await catalog.editable(write.name))
      if (!edit) return
      const name = write.name.slice(claim.name.length + 2)
      const counter = nextCounter(await ledger.marks(recordId(claim), name))
      const keys = this.keysFor(write, claim)
      const marks = marksFor(edit, { ...authorship(claim, Date.now()), package: name, counter })
      await ledger.add(...marks.map((mark) => signRecord(mark, keys)))
    })
  }

  /** Never a 404, which `npm unpublish` takes for success. */
  async claimOf(name: string): Promise<Claim> {
    const { trust, ledger, mirrors } = this.parts
    const scope = splitNpmName(name)?.namespace
    const binding = trust.bindingOf(scope ?? '')
    const claim = binding && (await ledger.claim(binding.id))
    if (claim) return claim
    const { url } = mirrors.for(name).upstream
    throw new WoolError('METHOD_NOT_ALLOWED', {
      subject: name,
      problem: `${name} is not in a wool namespace, and wool never writes to an upstream.`,
      next: `To change it there, add --registry ${url} to the command. To publish to your peers, ${scope ? 'run' : 'name it @NAME/… and run'}:`,
      command: `wool namespace create ${scope ?? 'NAME'}`,
    })
  }

  private keysFor({ otp }: Write, claim: Claim): SigningKeys {
    return this.parts.approvals.spend(otp, { id: recordId(claim), name: claim.name })
  }
}

function marksFor(edit: Edit, base: Omit<Mark, 'type'>): Mark[] {
  if (edit.kind === 'tag') return [{ type: 'tag', ...base, tag: edit.tag, version: edit.version }]
  const { versions } = edit
  if (edit.kind === 'yank')
    return versions.map((version) => ({ type: 'yank', ...base, version, yanked: true }))
  return Array.from({ length: Math.ceil(versions.length / VERSIONS_PER_RECORD) }, (_, i) => ({
    type: 'deprecate',
    ...base,
    versions: versions.slice(i * VERSIONS_PER_RECORD, (i + 1) * VERSIONS_PER_RECORD),
    message: edit.message,
  }))
}
