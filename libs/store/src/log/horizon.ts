import { setTimeout as sleep } from 'node:timers/promises';
import type { Sql } from '../sql/sql';

const CHECKS = 10;
const PAUSE_MS = 3;

interface Mark {
  position: number;
  /** Every transaction that took a lower position has a lower id. */
  xid: string;
}

/**
 * A transaction takes its log positions before it commits, so a record can appear behind one that
 * was already read. This tells a reader how far no more records can appear. Unlike `LogTail`, it
 * lets the reader go beyond that point. Use a new one in each epoch.
 */
export class Horizon {
  private settled = 0;
  private oldest?: Mark;

  constructor(private readonly sql: Sql) {}

  /** `head` is the last visible position. All records up to `settled` are visible. */
  async read(cursor: number): Promise<{ head: number; settled: number }> {
    const [latest] = await this.sql.query<{ position: number; xid: string | null }>(
      `SELECT position, CASE WHEN position > $1 THEN pg_current_xact_id()::text END AS xid
       FROM (SELECT coalesce(max(position), 0) AS position FROM log) AS latest`,
      [Math.max(cursor, this.settled)],
    );
    const head = latest?.position ?? 0;
    if (latest?.xid) await this.settle({ position: head, xid: latest.xid });
    return { head, settled: this.settled };
  }

  /** Waits briefly for the commits in flight, because records beyond `settled` are read twice. */
  private async settle(newest: Mark): Promise<void> {
    const marks = this.oldest ? [this.oldest, newest] : [newest];
    for (let check = 1; ; check++) {
      const [running] = await this.sql.query<{ xid: string }>(
        'SELECT pg_snapshot_xmin(pg_current_snapshot())::text AS xid',
      );
      const hasEnded = (mark: Mark): boolean => BigInt(running?.xid ?? 0) > BigInt(mark.xid);
      this.settled = marks.findLast(hasEnded)?.position ?? this.settled;
      this.oldest = marks.find((mark) => !hasEnded(mark));
      if (this.oldest !== newest || check === CHECKS) return;
      await sleep(PAUSE_MS);
    }
  }
}
