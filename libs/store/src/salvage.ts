import type { InstanceRow } from './entities';
import { HELD, heldOrderingKey } from './outbox';
import { ofStream, type Sql } from './sql/sql';

/**
 * Lets only one rebuild or salvage run at a time. Nothing else writes to this table, so nothing
 * else waits.
 */
export const LOCK_MAINTENANCE = 'LOCK TABLE salvaged_log IN EXCLUSIVE MODE';

/** Commands queue behind a waiting lock request, so the wait is kept short. */
const LOCK_TIMEOUT = '2s';

const RECORD = `position, at, seq, first_version, last_version, stream_id, org_id, actor,
  request_id, hash, events`;

/**
 * Matches the ids of the messages that the stream $1 sent after its version $2, and of the replies
 * to them.
 */
const SENT_AFTER = `id > $1 || ':' AND id < $1 || ';'
  AND substring(id FROM '^[^:]+:(\\d{1,10}):')::bigint > $2`;

export interface StreamEnd {
  /** The version in `streams`. */
  head: number;
  last_version: number;
  hash: string | null;
}

export async function readStreamEnd(sql: Sql, id: string): Promise<StreamEnd> {
  const [end] = await sql.query<StreamEnd>(
    `SELECT coalesce((SELECT version FROM streams WHERE id = $1), 0) AS head,
       coalesce(last_version, 0) AS last_version, hash
     FROM (SELECT) AS one LEFT JOIN (SELECT last_version, hash FROM log
       WHERE stream_id = $1 ORDER BY first_version DESC LIMIT 1) AS last ON true`,
    [id],
  );
  return end ?? { head: 0, last_version: 0, hash: null };
}

export function listChildren(
  sql: Sql,
  id: string,
): Promise<Pick<InstanceRow, 'id' | 'ended_at'>[]> {
  return sql.query('SELECT id, ended_at FROM instances WHERE parent_id = $1', [id]);
}

/**
 * Finds another running instance of the same process for the same record. Only one may run at a
 * time.
 */
export async function findOtherInstanceForTarget(
  sql: Sql,
  row: InstanceRow,
): Promise<string | undefined> {
  const [other] = await sql.query<{ id: string }>(
    `SELECT id FROM instances WHERE org_id = $1 AND process_key = $2
       AND target_type = $3 AND target_id = $4 AND ended_at IS NULL AND id <> $5`,
    [row.org_id, row.process_key, row.target_type, row.target_id, row.id],
  );
  return other?.id;
}

/**
 * Lists a stream's outbox messages by the beginning of their ids, which is `STREAM:VERSION:INDEX`.
 */
export async function listUndelivered(sql: Sql, id: string): Promise<Set<string>> {
  const rows = await sql.query<{ id: string }>('SELECT id FROM outbox WHERE lane = $1', [id]);
  return new Set(rows.map((row) => row.id.split(':', 3).join(':')));
}

/**
 * Copies the records after a version to `salvaged_log`. It takes no lock that a command would wait
 * for.
 */
export async function copyRecordsAside(sql: Sql, id: string, kept: number): Promise<void> {
  await sql.query(
    `INSERT INTO salvaged_log (${RECORD})
     SELECT ${RECORD} FROM log WHERE stream_id = $1 AND first_version > $2`,
    [id, kept],
  );
}

/**
 * Disables the log's append-only trigger until `guardLog`. No other transaction is affected,
 * because this statement's lock makes every other writer of the log wait until the commit. Readers
 * do not wait.
 */
export async function unguardLog(sql: Sql): Promise<void> {
  await sql.query(
    `SET LOCAL lock_timeout = '${LOCK_TIMEOUT}'; ALTER TABLE log DISABLE TRIGGER append_only`,
  );
}

export async function guardLog(sql: Sql): Promise<void> {
  await sql.query('ALTER TABLE log ENABLE TRIGGER append_only');
}

/** Removes the records after a version and the snapshot, and moves the stream's head back. */
export async function truncateStream(sql: Sql, id: string, kept: number): Promise<void> {
  await sql.query(
    `WITH records AS (DELETE FROM log WHERE stream_id = $1 AND first_version > $2),
       snapshot AS (DELETE FROM snapshots WHERE id = $1),
       head AS (DELETE FROM streams WHERE id = $1 AND $2 = 0)
     INSERT INTO streams SELECT $1, $2 WHERE $2 > 0 ON CONFLICT (id) DO UPDATE SET version = $2`,
    [id, kept],
  );
}

/**
 * Moves to `salvaged_outbox` the undelivered messages of the removed records, and the messages that
 * are held for the stream from the senders in `heldFrom`. Returns their number.
 */
export async function moveOutboxAside(
  sql: Sql,
  id: string,
  kept: number,
  heldFrom: string[],
): Promise<number> {
  const [moved] = await sql.query<{ total: number }>(
    `WITH removed AS (
       DELETE FROM outbox WHERE ((lane = $1 OR sender = '${HELD}') AND ${SENT_AFTER})
         OR (lane = $3 AND split_part(id, ':', 1) = ANY ($4))
       RETURNING seq, id, org_id, actor, request_id, content),
     moved AS (
       INSERT INTO salvaged_outbox (stream_id, seq, id, org_id, actor, request_id, content)
       SELECT $1, * FROM removed RETURNING 1)
     SELECT count(*) AS total FROM moved`,
    [id, kept, heldOrderingKey(id), heldFrom],
  );
  return moved?.total ?? 0;
}

/** Ends a cluster in quarantine without an event, as `discardInstance` ends an instance. */
export async function discardCluster(
  sql: Sql,
  id: string,
  actor: string,
  at: number,
): Promise<void> {
  await sql.query(
    `WITH closed AS (
       UPDATE quarantine SET cancelled_at = $2, cancelled_by = $3 WHERE id = $1 AND cancelled_at IS NULL),
     members AS (DELETE FROM cluster_members WHERE cluster_id = $1)
     UPDATE clusters SET state = 'terminated', is_open = false, size = 0, activates_at = NULL
     WHERE id = $1`,
    [id, at, actor],
  );
  for (const table of ['jobs', 'tasks', 'timers', 'incidents']) {
    await sql.query(`DELETE FROM ${table} WHERE ${ofStream('id', '$1')}`, [id]);
  }
}

/** The lock of `unguardLog` was not granted in time. */
export function isLockTimeout(error: unknown): boolean {
  return error instanceof Error && 'code' in error && error.code === '55P03';
}

/**
 * Prevents a cancellation of the stream until the commit, and returns whether it is already
 * cancelled.
 */
export async function lockCancellation(sql: Sql, id: string): Promise<boolean> {
  const text = 'SELECT cancelled_at FROM quarantine WHERE id = $1 FOR UPDATE';
  const [entry] = await sql.query<{ cancelled_at: number | null }>(text, [id]);
  return typeof entry?.cancelled_at === 'number';
}
