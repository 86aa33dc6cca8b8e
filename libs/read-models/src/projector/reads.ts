import { memoryLimits } from '@millrace/capacity';
import {
  EPOCH,
  ESTIMATED_BYTES,
  isCorruption,
  type PositionedRecord,
  RECORD_COLUMNS,
  type Sql,
} from '@millrace/store';
import type { Cursor } from './writer';

const RECORDS_AT_ONCE = 4000;
const PAGE_BYTES = Math.floor(memoryLimits.page / 2);

/** A stream that needs more than this is replayed by itself, so that it delays no other. */
export const MAX_BYTES_IN_BATCH = Math.floor(Math.min(PAGE_BYTES / 2, 1024 * 1024));
const MEASURED_RECORDS = 1000;

export async function readCursor(sql: Sql): Promise<Cursor> {
  const [cursor] = await sql.query<Cursor>(
    `SELECT position, revision, ${EPOCH} AS epoch FROM history_cursor`,
  );
  if (!cursor) throw new Error('The table history_cursor has lost its row');
  return cursor;
}

/**
 * The next records in the order of the log. `events` is empty for a large record, and for all the
 * records of a page in which PostgreSQL cannot read one.
 */
export async function readPage(sql: Sql, after: number, upTo: number): Promise<PositionedRecord[]> {
  const columns = RECORD_COLUMNS.replace(
    'log.events::text',
    () => "CASE WHEN size <= $4 THEN events::text ELSE '' END AS events",
  );
  const text = `SELECT position, ${columns} FROM (
      SELECT *, sum(least(size, $4)) OVER (ORDER BY position ROWS UNBOUNDED PRECEDING) AS total
      FROM (SELECT *, ${ESTIMATED_BYTES} AS size FROM log WHERE position > $1 AND position <= $2
        ORDER BY position LIMIT ${RECORDS_AT_ONCE}) AS first) AS log
    WHERE total <= $3 ORDER BY position`;
  try {
    return await sql.query(text, [after, upTo, PAGE_BYTES, MAX_BYTES_IN_BATCH]);
  } catch (error) {
    if (!isCorruption(error)) throw error;
    return sql.query(text, [after, upTo, PAGE_BYTES, -1]);
  }
}

export interface Standing {
  /** The version of each stream that has a row. */
  stored: Map<string, number>;
  /** The streams that are pending or in quarantine. */
  setAside: Set<string>;
}

export async function readStanding(sql: Sql, ids: string[]): Promise<Standing> {
  const rows = await sql.query<{ id: string; version: number | null }>(
    `SELECT id, version FROM history_streams WHERE id = ANY ($1)
     UNION ALL SELECT id, NULL FROM history_pending WHERE id = ANY ($1)
     UNION ALL SELECT id, NULL FROM quarantine WHERE id = ANY ($1)`,
    [ids],
  );
  const standing: Standing = { stored: new Map(), setAside: new Set() };
  for (const { id, version } of rows) {
    if (version === null) standing.setAside.add(id);
    else standing.stored.set(id, version);
  }
  return standing;
}

/** The size of each stream up to a version. It is infinite for a stream with very many records. */
export async function measure(
  sql: Sql,
  spans: { id: string; upTo: number }[],
): Promise<Map<string, number>> {
  if (spans.length === 0) return new Map();
  const rows = await sql.query<{ id: string; bytes: number | null; records: number }>(
    `SELECT id, bytes, records FROM unnest($1::text[], $2::integer[]) AS span (id, up_to),
     LATERAL (SELECT sum(size) AS bytes, count(*) AS records FROM (
       SELECT ${ESTIMATED_BYTES} AS size FROM log
       WHERE stream_id = span.id AND first_version <= up_to LIMIT ${MEASURED_RECORDS}) AS first) AS sizes`,
    [spans.map(({ id }) => id), spans.map(({ upTo }) => upTo)],
  );
  return new Map(
    rows.map(({ id, bytes, records }) => [
      id,
      records < MEASURED_RECORDS ? (bytes ?? 0) : Infinity,
    ]),
  );
}

/**
 * The pending streams that are not in quarantine, after an id. With `orgId` they are all of that
 * org's. Without it, they are those of any org that have waited for `waitedMs`.
 */
export async function listPending(
  sql: Sql,
  after: string,
  orgId: string | undefined,
  waitedMs: number,
): Promise<string[]> {
  const rows = await sql.query<{ id: string }>(
    `SELECT id FROM history_pending
     WHERE id > $1 AND coalesce(org_id = $2, since < now() - $3 * interval '1 millisecond')
       AND NOT EXISTS (SELECT FROM quarantine WHERE id = history_pending.id)
     ORDER BY id LIMIT 1000`,
    [after, orgId, waitedMs],
  );
  return rows.map(({ id }) => id);
}
