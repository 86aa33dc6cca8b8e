import {
  describeMissing,
  describeMissingDefinition,
  findMissingDefinitions,
  listSnapshots,
  type QuarantineRow,
  readHeads,
  readQuarantined,
  removeRows,
  setHead,
  type Sql,
} from '@millrace/store';
import type { Finding, OnFinding } from './findings';
import type { ReplayedRange } from './replay-log';
import { auditRows } from './row-audit';
import { kindOf, type Replayed } from './stream-replay';

/** Checks the streams of one range. The rows of a damaged or quarantined one are left alone. */
export class RangeAudit {
  readonly cancelledInQuarantine = new Set<string>();
  private readonly streams: Map<string, Replayed>;
  private readonly damaged = new Set<string>();
  private readonly quarantined = new Set<string>();
  private readonly heads = new Map<string, number>();

  constructor(
    private readonly sql: Sql,
    private readonly replayed: ReplayedRange,
    private readonly onFinding: OnFinding,
  ) {
    this.streams = new Map(replayed.streams.map((stream) => [stream.id, stream]));
  }

  /** Finds the streams that are damaged or in quarantine. */
  async checkLog(): Promise<void> {
    const { range, streams } = this.replayed;
    for (const { id, damage } of streams) if (damage) await this.reportDamage(id, damage);
    await this.findLostRecords();
    await this.checkDefinitions();
    for await (const page of readQuarantined(this.sql, range)) {
      for (const entry of page) {
        this.quarantined.add(entry.id);
        if (entry.cancelled_at !== null) this.cancelledInQuarantine.add(entry.id);
        await this.onFinding(describeQuarantine(entry));
      }
    }
  }

  /** Call it after `checkLog`. */
  async checkProjections(repairs: boolean): Promise<void> {
    const { sql, onFinding } = this;
    const { range, streams } = this.replayed;
    const exempt = new Set([...this.damaged, ...this.quarantined]);
    for (const { id, version } of streams) {
      const head = this.heads.get(id) ?? 0;
      if (head === version || this.damaged.has(id)) continue;
      await this.reportDrift(id, `Its head is at version ${head}, and its log at ${version}.`);
      if (repairs) await setHead(sql, id, version);
    }
    for await (const page of listSnapshots(sql, range)) {
      // A snapshot in another format is never read, so it is not checked.
      const wrongIds = page
        .filter(({ id, format }) => format === kindOf(id).snapshotFormat || !this.streams.has(id))
        .filter(({ id }) => !exempt.has(id) && !this.streams.get(id)?.isSnapshotRight)
        .map(({ id }) => id);
      for (const id of wrongIds) await this.reportDrift(id, 'Its snapshot differs from its log.');
      if (repairs) await removeRows(sql, 'snapshots', wrongIds);
    }
    const expected = streams.map(({ projection }) => projection);
    await auditRows(sql, { range, expected, exempt, repairs, onFinding });
  }

  private async findLostRecords(): Promise<void> {
    for await (const page of readHeads(this.sql, this.replayed.range)) {
      for (const { id, version: head } of page) {
        const stream = this.streams.get(id);
        if (stream) this.heads.set(id, head);
        const version = stream?.version ?? 0;
        if (head > version) await this.reportDamage(id, describeMissing(version, head));
      }
    }
  }

  private async checkDefinitions(): Promise<void> {
    const { streams } = this.replayed;
    const ids = new Set(streams.flatMap(({ definition }) => definition?.id ?? []));
    const missing = await findMissingDefinitions(this.sql, [...ids]);
    for (const { id, definition } of streams) {
      if (definition && missing.has(definition.id)) {
        await this.reportDamage(id, describeMissingDefinition(definition.id));
      }
    }
  }

  private async reportDamage(streamId: string, message: string): Promise<void> {
    if (this.damaged.has(streamId)) return;
    this.damaged.add(streamId);
    await this.onFinding({ in: 'log', streamId, message });
  }

  private async reportDrift(streamId: string, message: string): Promise<void> {
    await this.onFinding({ in: 'projection', streamId, message });
  }
}

function describeQuarantine({ id, code, message, cancelled_at }: QuarantineRow): Finding {
  return cancelled_at === null
    ? { in: 'quarantine', streamId: id, message: `It is in quarantine (${code}): ${message}` }
    : { in: 'information', streamId: id, message: `It was cancelled in quarantine (${code}).` };
}
