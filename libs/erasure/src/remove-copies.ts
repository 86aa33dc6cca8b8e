/** Removes an instance's values from the rows that do not belong to its stream. */
import type { Target } from '@millrace/contracts';
import {
  deleteDeliveredBroadcasts,
  erasedRefusal,
  findTombstones,
  type Sql,
} from '@millrace/store';

/**
 * An idempotency record names an instance by its version, and so holds none of its values. The
 * exceptions are dry runs, refusals, jobs with headers or errors, and the records of 0.1.0. This is
 * the condition of the index `receipts_with_values`.
 */
const HOLDS_VALUES = `(answer LIKE '%"variables":%' OR answer LIKE '%"details":"%' OR answer LIKE '%"ok":false%')`;

/** The writers' clocks may differ from the database's. */
const CLOCK_MARGIN_MS = 60 * 60 * 1000;

/**
 * A repeated request then gets the 410, and still has no effect. A repeated activation locks other
 * jobs instead. `period` is the real time in which the records may have been stored.
 */
export async function clearIdempotencyRecords(
  sql: Sql,
  orgId: string,
  ids: string[],
  period: { from: number; to: number },
): Promise<void> {
  const found = await sql.query<{ id: string; stream_id: string; is_activation: boolean }>(
    `SELECT DISTINCT ON (id) id, named[1] AS stream_id, answer LIKE '{"ok":true,"value":[%' AS is_activation
     FROM receipts, regexp_matches(answer, '"(?:id|instance_id|streamId)":"([\\w-]+)', 'g') AS named
     WHERE ${HOLDS_VALUES}
       AND stored_at BETWEEN to_timestamp($2::float8 / 1000) AND to_timestamp($3::float8 / 1000)
       AND named[1] IN (SELECT unnest($1::text[]))`,
    [ids, period.from - CLOCK_MARGIN_MS, period.to + CLOCK_MARGIN_MS],
  );
  if (found.length === 0) return;
  const tombstones = await findTombstones(sql, orgId, ids);
  const answers = found.map(({ stream_id, is_activation }) => {
    const tombstone = tombstones.get(stream_id);
    return tombstone && !is_activation ? JSON.stringify(erasedRefusal(tombstone)) : null;
  });
  await sql.query(
    `WITH given AS (SELECT * FROM unnest($1::text[], $2::text[]) AS given (id, answer)),
       removed AS (DELETE FROM receipts WHERE id IN (SELECT id FROM given WHERE answer IS NULL))
     UPDATE receipts SET answer = given.answer FROM given
     WHERE receipts.id = given.id AND given.answer IS NOT NULL`,
    [found.map(({ id }) => id), answers],
  );
}

/**
 * The rows stay without their content, because each is its request's idempotency record. A received
 * message may still be buffered: for other processes, or because the instance gave it back.
 */
export async function clearMessages(
  sql: Sql,
  ids: string[],
  received: string[],
  keepsBuffered: boolean,
): Promise<void> {
  await sql.query(
    `UPDATE messages SET key = '', sender_id = NULL, content = '', stage = 'done', step = step + 1
     WHERE (actor LIKE 'instance:%' AND actor = ANY ($1))
       OR (id = ANY ($2) AND (stage = 'done' OR stage = 'buffered' AND NOT $3))`,
    [ids.map((id) => `instance:${id}`), received, keepsBuffered],
  );
  await deleteDeliveredBroadcasts(sql);
}

export async function clearOperationFailures(sql: Sql, ids: string[]): Promise<void> {
  const text = 'UPDATE operation_failures SET message = $2 WHERE id = ANY ($1)';
  await sql.query(text, [ids, 'The instance has since been erased.']);
}

/** Forgets the last reported data of the instances' records, unless a running instance needs it. */
export async function removeRecords(sql: Sql, orgId: string, targets: Target[]): Promise<void> {
  if (targets.length === 0) return;
  await sql.query(
    `DELETE FROM records USING unnest($2::text[], $3::text[]) AS target (type, id)
     WHERE org_id = $1 AND records.type = target.type AND records.id = target.id
       AND NOT EXISTS (SELECT FROM instances WHERE org_id = $1 AND ended_at IS NULL
         AND target_type = target.type AND target_id = target.id)`,
    [orgId, targets.map(({ type }) => type), targets.map(({ id }) => id)],
  );
}
