import { auditRows, kindOf, StreamReplay } from '@millrace/audit';
import { streamOf } from '@millrace/contracts';
import {
  eventsOf,
  findQuarantine,
  hashOf,
  logTable,
  NO_HASH,
  type PositionedRecord,
  projectAgain,
  rangeOfStream,
  readStreams,
  type Sql,
  Statement,
  type Table,
  unprepared,
} from '@millrace/store';
import type { Inspection } from './inspect';
import { type ErasedParts, redactEvent, type SharedEvent } from './redact-event';
import { markRewritten, type Stamp } from './remove-streams';

const log: Table<PositionedRecord & { bytes: number }> = {
  name: logTable.name,
  columns: { position: 'bigint', ...logTable.columns },
};

/** Adds the clusters of members that ended before they were told which one they had joined. */
export async function locateClusters(sql: Sql, orgId: string, found: Inspection): Promise<void> {
  for (const [memberId, group] of found.unplaced) {
    const rows = await sql.query<{ id: string }>(
      `SELECT id FROM clusters WHERE org_id = $1 AND group_key = $2 AND EXISTS (
         SELECT FROM log WHERE stream_id = clusters.id AND strpos(events::text, $3) > 0)`,
      [orgId, group, JSON.stringify(memberId)],
    );
    for (const { id } of rows) found.sharedIds.add(id);
  }
}

/**
 * A stream that holds values of several instances: a cluster, or the list of records for which a
 * timer start event started them.
 */
export class SharedStream {
  /** Why its instances cannot be erased now. */
  obstacle?: string;
  private readonly instanceIds = new Set<string>();
  private readonly instancesByWork = new Map<string, Set<string>>();
  private version = 0;
  private hasEnded = false;
  private isDiscarded = false;

  private constructor(
    private readonly sql: Sql,
    readonly id: string,
  ) {}

  /** Every commit to a stream updates its head, so locking that row makes them wait. */
  static async lock(sql: Sql, id: string): Promise<SharedStream> {
    await sql.query('SELECT FROM streams WHERE id = $1 FOR UPDATE', [id]);
    const stream = new SharedStream(sql, id);
    await stream.read();
    return stream;
  }

  /**
   * Rewrites the stream without these instances' values. It does nothing and returns true if the
   * whole stream can go instead.
   */
  async redactUnlessUnused(erasing: ReadonlySet<string>, stamp: Stamp): Promise<boolean> {
    if (this.isDiscarded) return true;
    if (this.instanceIds.size === 0) return false;
    const remaining = await this.sql.query<{ id: string }>(
      'SELECT id FROM instances WHERE id = ANY ($1)',
      [[...this.instanceIds].filter((id) => !erasing.has(id))],
    );
    if (remaining.length === 0 && this.hasEnded) return true;
    const instanceIds = new Set(this.instanceIds);
    for (const { id } of remaining) instanceIds.delete(id);
    const workIds = [...this.instancesByWork]
      .filter(([, ids]) => [...ids].every((id) => instanceIds.has(id)))
      .map(([workId]) => workId);
    await this.rewrite({ instanceIds, workIds: new Set(workIds) }, stamp);
    return false;
  }

  private async read(): Promise<void> {
    const { sql, id } = this;
    const quarantine = await findQuarantine(sql, id);
    this.isDiscarded = typeof quarantine?.cancelled_at === 'number';
    if (this.isDiscarded) return;
    const replay = new StreamReplay(id);
    for await (const page of readStreams(sql, [id])) {
      for (const record of page) {
        replay.add(record);
        if (replay.damage) continue;
        for (const event of eventsOf(record)) this.note(event as SharedEvent);
      }
    }
    this.version = replay.version;
    this.hasEnded = kindOf(id).hasEnded(replay.state);
    if (replay.damage ?? quarantine) {
      // New hashes would hide the damage.
      this.obstacle = `Its batch or record list ${id} is damaged or in quarantine. Salvage or release that first.`;
    } else if ((await sql.query('SELECT FROM outbox WHERE lane = $1 LIMIT 1', [id])).length > 0) {
      this.obstacle = `Its batch or record list ${id} has not yet delivered all that it sent. Try again shortly.`;
    }
  }

  private note(event: SharedEvent): void {
    if (event.type === 'RecordsListed') {
      for (const { instanceId } of event.starts) this.instanceIds.add(instanceId);
    }
    if (event.type === 'MemberJoined') this.instanceIds.add(streamOf(event.memberId));
    if (event.type !== 'WorkOpened' && event.type !== 'WorkJoined') return;
    const ids = this.instancesByWork.get(event.workId) ?? new Set();
    for (const { memberId } of event.steps) ids.add(streamOf(memberId));
    this.instancesByWork.set(event.workId, ids);
  }

  /** The records keep their versions and positions, and get new hashes from the first change on. */
  private async rewrite(erased: ErasedParts, stamp: Stamp): Promise<void> {
    const { sql, id } = this;
    const replay = new StreamReplay(id);
    let previousHash = NO_HASH;
    let hasChanged = false;
    await markRewritten(sql, id, this.version, [], stamp);
    for await (const page of readStreams(sql, [id])) {
      const rewritten: (PositionedRecord & { bytes: number })[] = [];
      const positions: number[] = [];
      for (const stored of page) {
        const redacted = eventsOf(stored).map((event) => redactEvent(event as SharedEvent, erased));
        const events = JSON.stringify(redacted);
        const record = { ...stored, events, bytes: Buffer.byteLength(events) };
        record.hash = previousHash = hashOf(record, previousHash);
        replay.add(record);
        if (events !== stored.events) positions.push(stored.position);
        if (record.hash !== stored.hash) rewritten.push(record);
      }
      if (replay.damage) throw new Error(`${id} cannot be replayed without its erased instances`);
      if (!rewritten[0]) continue;
      hasChanged = true;
      await markRewritten(sql, id, this.version, positions, stamp);
      await sql.query('DELETE FROM log WHERE stream_id = $1 AND first_version = ANY ($2)', [
        id,
        rewritten.map((record) => record.first_version),
      ]);
      await new Statement().insert(log, rewritten).run(unprepared(sql));
    }
    // Its outbox is empty, so nothing refers to its shared values any longer.
    await sql.query(
      `WITH shared AS (DELETE FROM shared_values WHERE stream_id = $1),
         records AS (DELETE FROM salvaged_log WHERE stream_id = $1)
       DELETE FROM salvaged_outbox WHERE stream_id = $1`,
      [id],
    );
    if (!hasChanged) return;
    await sql.query('DELETE FROM snapshots WHERE id = $1', [id]);
    const range = rangeOfStream(id);
    await auditRows(sql, {
      range,
      expected: [replay.projection],
      exempt: new Set(),
      repairs: true,
    });
    await projectAgain(sql, id);
  }
}
