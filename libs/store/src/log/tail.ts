import type { Sql } from '../sql/sql';
import { type LogRecord, RECORD_COLUMNS } from './record';

export interface PositionedRecord extends LogRecord {
  position: number;
}

/**
 * Reads the whole log in the order of its positions. Positions are drawn before their commit, so 2
 * can be visible before 1. A position is read only when every transaction that was running when it
 * had been drawn has ended. No transaction id is stored, so a dump works on any other server.
 */
export class LogTail {
  private settled = 0;
  private pending?: { position: number; xid: string };

  constructor(private readonly sql: Sql) {}

  async readAfter(position: number, limit: number): Promise<PositionedRecord[]> {
    if (position >= this.settled) await this.settle();
    if (position >= this.settled) return [];
    return this.sql.query<PositionedRecord>(
      `SELECT position, ${RECORD_COLUMNS} FROM log
       WHERE position > $1 AND position <= $2 ORDER BY position LIMIT $3`,
      [position, this.settled, limit],
    );
  }

  async hashAt(position: number): Promise<string | undefined> {
    const text = 'SELECT hash FROM log WHERE position = $1';
    const [record] = await this.sql.query<{ hash: string }>(text, [position]);
    return record?.hash;
  }

  private async settle(): Promise<void> {
    this.pending ??= await this.mark();
    if (!this.pending) return;
    const ended = await this.sql.query(
      'SELECT WHERE pg_snapshot_xmin(pg_current_snapshot()) > $1::xid8',
      [this.pending.xid],
    );
    if (ended.length === 0) return;
    this.settled = this.pending.position;
    this.pending = undefined;
  }

  /** Whoever drew a position below a visible one has an id below any that is given out now. */
  private async mark(): Promise<{ position: number; xid: string } | undefined> {
    const [mark] = await this.sql.query<{ position: number; xid: string }>(
      `SELECT position, pg_current_xact_id()::text AS xid
       FROM (SELECT max(position) AS position FROM log) AS latest WHERE position > $1`,
      [this.settled],
    );
    return mark;
  }
}
