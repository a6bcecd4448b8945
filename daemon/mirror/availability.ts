import type { PackumentRow } from '../store/rows.ts'
import type { LastResort } from './last-resort.ts'
import type { MirrorStore } from './mirror-store.ts'
import type { PackumentFetcher } from './packument-fetcher.ts'
import type { Report, Teammates } from './teammates.ts'

/** What can be had of a package while its upstream is unreachable. */
export class Availability {
  constructor(
    private readonly held: MirrorStore,
    private readonly teammates: Teammates,
    private readonly fetcher: PackumentFetcher,
    private readonly lastResort: LastResort,
  ) {}

  /** The row changes if a teammate holds a version that ours does not list. */
  async of(row: PackumentRow): Promise<{ row: PackumentRow; available: string[] }> {
    const ours = await this.held.tarballs(row.name)
    const reports =
      ours.length > 0
        ? await this.teammates.fairReports(row.name)
        : ((await this.teammates.insist(() => this.patientReports(row.name))) ?? [])
    let current = row
    for (const report of reports) {
      const dists = await this.held.dists(current)
      const knowsMore = report.tarballs.some(({ version }) => !dists(version))
      if (knowsMore) current = await this.fetcher.adopt(current, report)
    }
    const theirs = reports.flatMap((report) => report.tarballs)
    if (theirs.length === 0) await this.lastResort.stock(current, ours.length === 0)
    if (current !== row) await this.lastResort.settle(current)
    const tarballs = [...(await this.held.tarballs(row.name)), ...theirs]
    return { row: current, available: [...new Set(tarballs.map(({ version }) => version))].sort() }
  }

  /** Waits for slow teammates only when the prompt ones have nothing. */
  private async patientReports(name: string): Promise<Report[] | undefined> {
    const prompt = await this.teammates.fairReports(name)
    if (prompt.some(({ tarballs }) => tarballs.length > 0)) return prompt
    for await (const report of this.teammates.reports(name)) {
      if (report.tarballs.length > 0) return [report]
    }
    return undefined
  }
}
