import { isDeepStrictEqual } from 'node:util';
import { streamOf } from '@millrace/contracts';
import {
  type Listed,
  LOCK_COLUMNS,
  type LogRecord,
  projectedTables,
  type ProjectedTable,
  Projection,
  readHeads,
  readLogPage,
  readProjected,
  readSnapshotsIn,
  removeRows,
  setHead,
  type Sql,
  Statement,
  type StreamRange,
} from '@millrace/store';
import type { Finding } from './findings';
import { StreamReplay } from './stream-replay';

const RECORDS_AT_ONCE = 2000;

/** Checks some streams against their hash chains, and their rows against their events. */
export class RangeAudit {
  readonly findings: Finding[] = [];
  readonly expected = new Projection();
  readonly replays = new Map<string, StreamReplay>();
  records = 0;
  private readonly damaged = new Set<string>();
  private readonly missingRows = new Projection();
  private readonly repairs: (() => Promise<void>)[] = [];

  constructor(
    private readonly sql: Sql,
    private readonly range: StreamRange,
  ) {}

  async check(): Promise<void> {
    await this.checkLog();
    for (const table of projectedTables) await this.checkRows(table);
  }

  /** Only what differs is written, so workers keep their locks. A damaged stream is left alone. */
  async repair(): Promise<void> {
    for (const repair of this.repairs) await repair();
    const statement = new Statement();
    this.missingRows.addTo(statement);
    await statement.run(this.sql);
  }

  private async checkLog(): Promise<void> {
    const snapshots = new Map(
      (await readSnapshotsIn(this.sql, this.range)).map((each) => [each.id, each]),
    );
    let last: LogRecord | undefined;
    do {
      const page = await readLogPage(this.sql, this.range, last, RECORDS_AT_ONCE);
      for (const record of page) {
        const id = record.stream_id;
        const replay =
          this.replays.get(id) ?? new StreamReplay(id, this.expected, snapshots.get(id));
        this.replays.set(id, replay);
        replay.add(record);
      }
      this.records += page.length;
      last = page[RECORDS_AT_ONCE - 1];
    } while (last);

    for (const { id, damage } of this.replays.values()) if (damage) this.reportDamage(id, damage);
    await this.checkHeads();
    for (const id of snapshots.keys()) {
      if (this.replays.get(id)?.isSnapshotRight) continue;
      this.reportDrift(id, 'Its snapshot differs from its log.', () =>
        removeRows(this.sql, 'snapshots', [id]),
      );
    }
  }

  private async checkHeads(): Promise<void> {
    const heads = new Map(
      (await readHeads(this.sql, this.range)).map(({ id, version }) => [id, version]),
    );
    for (const id of new Set([...heads.keys(), ...this.replays.keys()])) {
      const head = heads.get(id) ?? 0;
      const version = this.replays.get(id)?.version ?? 0;
      if (head > version) {
        this.reportDamage(id, `The records from version ${version + 1} to ${head} are missing.`);
      } else if (head < version) {
        this.reportDrift(id, `Its head is at version ${head}, and its log at ${version}.`, () =>
          setHead(this.sql, id, version),
        );
      }
    }
  }

  private async checkRows(table: ProjectedTable): Promise<void> {
    const stored = new Map(
      (await readProjected(this.sql, table, this.range)).map((row) => [row.id, row]),
    );
    const expected = this.expected.rowsOf(table);
    const wrongIds: string[] = [];
    for (const id of new Set([...stored.keys(), ...expected.keys()])) {
      const row = expected.get(id) ?? undefined;
      const difference = describeDifference(stored.get(id), row);
      const streamId = ownerOf(id, row ?? stored.get(id));
      if (!difference || this.damaged.has(streamId)) continue;
      this.reportDrift(streamId, `The row ${id} of ${table} ${difference}.`);
      wrongIds.push(id);
      if (row) this.missingRows.rowsOf(table).set(id, row);
    }
    this.repairs.push(() => removeRows(this.sql, table, wrongIds));
  }

  private reportDamage(streamId: string, message: string): void {
    if (!this.damaged.has(streamId)) this.findings.push({ in: 'log', streamId, message });
    this.damaged.add(streamId);
  }

  private reportDrift(streamId: string, message: string, repair?: () => Promise<void>): void {
    if (this.damaged.has(streamId)) return;
    this.findings.push({ in: 'projection', streamId, message });
    if (repair) this.repairs.push(repair);
  }
}

function ownerOf(id: string, row?: Listed): string {
  return row && 'cluster_id' in row ? String(row.cluster_id) : streamOf(id);
}

function describeDifference(stored?: object, expected?: object): string | undefined {
  if (!expected) return stored && 'is not in the log';
  if (!stored) return 'is missing';
  const values = new Map(Object.entries(stored));
  const columns = Object.entries(expected)
    .filter(
      ([column, value]) =>
        !LOCK_COLUMNS.includes(column) && !isDeepStrictEqual(values.get(column), value),
    )
    .map(([column]) => column);
  return columns.length > 0 ? `differs from the log in ${columns.join(', ')}` : undefined;
}
