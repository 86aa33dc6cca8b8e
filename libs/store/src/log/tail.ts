import { EPOCH, type InEpoch } from '../epoch';
import type { Sql } from '../sql/sql';
import { type LogRecord, RECORD_BYTES, RECORD_COLUMNS } from './record';

export interface PositionedRecord extends LogRecord {
  position: number;
}

export interface TailBounds {
  /** Records are added to a page until it has reached this size, so the last may exceed it. */
  pageBytes: number;
  /** A larger record is returned with an empty text for its `events`. */
  recordBytes: number;
}

const UNBOUNDED = { pageBytes: Number.MAX_SAFE_INTEGER, recordBytes: Number.MAX_SAFE_INTEGER };

/** Positions that were read before may be gone, or may name other records. */
export class EpochChanged extends Error {
  constructor() {
    super('The database was restarted or replaced');
  }
}

/** It goes record by record, because the size of a record of 0.1.0 is known only by reading it. */
const PAGE = `
  WITH RECURSIVE page AS (
    SELECT $1::bigint AS position, 0 AS count, 0 AS bytes, 0::bigint AS total
    UNION ALL
    SELECT next.position, count + 1, next.bytes, total + next.bytes
    FROM page, LATERAL (
      SELECT position, ${RECORD_BYTES} AS bytes FROM log
      WHERE position > page.position AND position <= $2 ORDER BY position LIMIT 1) AS next
    WHERE count < $3 AND total < $4::bigint)
  SELECT ${EPOCH} AS epoch, record.* FROM page LEFT JOIN LATERAL (
    SELECT position, ${RECORD_COLUMNS.replace(
      'log.events::text',
      () => "CASE WHEN page.bytes <= $5::bigint THEN log.events::text ELSE '' END AS events",
    )}
    FROM log WHERE position = page.position AND page.count > 0 LIMIT 1) AS record ON true
  ORDER BY page.count`;

/**
 * Reads the whole log in the order of its positions. A transaction takes its positions before it
 * commits, so position 2 can be visible before position 1. A position is therefore read only after
 * all the transactions that were running when it was taken have ended. No transaction id is stored,
 * so a dump works on any other server.
 *
 * Everything that it reads is from one epoch. When the epoch changes, it throws `EpochChanged` once
 * and starts again.
 */
export class LogTail {
  private epoch?: string;
  private settled = 0;
  /** The log has no record between this position and `settled`, because they were erased. */
  private emptyAfter?: number;
  private pending?: { position: number; xid: string };

  constructor(private readonly sql: Sql) {}

  async readAfter(
    position: number,
    limit: number,
    { pageBytes, recordBytes }: TailBounds = UNBOUNDED,
  ): Promise<PositionedRecord[]> {
    if (!this.hasMoreAfter(position)) await this.settle();
    if (!this.hasMoreAfter(position)) return [];
    const values = [position, this.settled, limit, pageBytes, recordBytes];
    // The first row holds only the epoch.
    const [, ...records] = await this.read<PositionedRecord>(PAGE, values);
    if (records.length === 0) this.emptyAfter = position;
    return records;
  }

  /** Whether there are records that can be read without waiting. */
  hasMoreAfter(position: number): boolean {
    return position < this.settled && position !== this.emptyAfter;
  }

  async hashAt(position: number): Promise<string | undefined> {
    const text = `SELECT ${EPOCH} AS epoch, (SELECT hash FROM log WHERE position = $1 LIMIT 1)`;
    const [record] = await this.read<{ hash: string | null }>(text, [position]);
    return record?.hash ?? undefined;
  }

  /** When the next record was written, in real time, even if it cannot be read yet. */
  async nextWrittenAt(position: number): Promise<number | undefined> {
    const [next] = await this.read<{ seq: number | null }>(
      `SELECT ${EPOCH} AS epoch, (SELECT seq FROM log WHERE position > $1 ORDER BY position LIMIT 1)`,
      [position],
    );
    return typeof next?.seq === 'number' ? next.seq / 1000 : undefined;
  }

  private async settle(): Promise<void> {
    const pending = (this.pending ??= await this.mark());
    if (!pending) return;
    const [transactions] = await this.read<{ have_ended: boolean }>(
      `SELECT ${EPOCH} AS epoch, pg_snapshot_xmin(pg_current_snapshot()) > $1::xid8 AS have_ended`,
      [pending.xid],
    );
    if (!transactions?.have_ended) return;
    this.settled = pending.position;
    this.emptyAfter = undefined;
    this.pending = undefined;
  }

  /**
   * Returns the latest visible position and a new transaction id. Every transaction that took a
   * lower position has a lower id.
   */
  private async mark(): Promise<{ position: number; xid: string } | undefined> {
    const [latest] = await this.read<{ position: number; xid: string | null }>(
      `SELECT ${EPOCH} AS epoch, position,
         CASE WHEN position > $1 THEN pg_current_xact_id()::text END AS xid
       FROM (SELECT max(position) AS position FROM log) AS latest`,
      [this.settled],
    );
    return latest?.xid ? { position: latest.position, xid: latest.xid } : undefined;
  }

  /** The statement must return at least one row, with the epoch. */
  private async read<Row>(text: string, values: unknown[]): Promise<Row[]> {
    const rows = await this.sql.query<Row & InEpoch>(text, values);
    const previous = this.epoch;
    this.epoch = rows[0]?.epoch;
    if (previous === undefined || previous === this.epoch) return rows;
    this.settled = 0;
    this.pending = undefined;
    throw new EpochChanged();
  }
}
