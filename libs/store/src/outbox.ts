import type { ServiceName } from '@millrace/contracts';
import { OVERDUE_MS } from './attempts';
import { EPOCH, type InEpoch } from './epoch';
import type { Sql } from './sql/sql';
import type { Table } from './sql/statement';
import { textArray } from './sql/text-array';

/** An outbox message. Its row stays until the receiver has committed. */
export interface OutboxRow {
  /** The ordering key: messages with the same key are delivered in order. A stream uses its id. */
  lane: string;
  sender: ServiceName | typeof HELD;
  /** The receiver recognises a duplicate by this id. */
  id: string;
  org_id: string;
  actor: string;
  request_id: string | null;
  /** The trace that its delivery continues. */
  traceparent?: string | null;
  content: string;
}

/**
 * The `sender` of the messages that wait for a stream in quarantine. No dispatcher delivers them.
 */
export const HELD = 'held';

export function heldOrderingKey(streamId: string): string {
  return `held:${streamId}`;
}

export interface StoredOutboxRow extends OutboxRow, InEpoch {
  seq: number;
  /** It has waited so long that its delivery has probably been tried before. */
  is_overdue: boolean;
}

/** The messages that have one ordering key. */
export interface OutboxQueue {
  orderingKey: string;
  orgId: string;
}

export const outbox: Table<OutboxRow> = {
  name: 'outbox',
  columns: {
    lane: 'text',
    sender: 'text',
    id: 'text',
    org_id: 'text',
    actor: 'text',
    request_id: 'text',
    traceparent: 'text',
    content: 'text',
  },
};

const MIN_MESSAGES_PER_KEY = 8;

/**
 * Reads the first messages of each ordering key, in order. `unfinished` has the keys with more
 * messages. The keys share the page evenly, so a long queue does not crowd out the others.
 */
export async function readOutboxPage(
  sql: Sql,
  orderingKeys: string[],
  page: { messages: number; bytes: number },
): Promise<{ messages: StoredOutboxRow[]; unfinished: Set<string> }> {
  const perKey = Math.max(Math.floor(page.messages / orderingKeys.length), MIN_MESSAGES_PER_KEY);
  const rows = await sql.prepared<StoredOutboxRow | { lane: string; content: null }>(
    `SELECT seq, lane, sender, id, org_id, actor, request_id, traceparent, ${EPOCH} AS epoch,
       stored_at < now() - interval '${OVERDUE_MS} milliseconds' AS is_overdue,
       CASE WHEN place <= $2 AND bytes_before < $3 THEN content END AS content
     FROM (
       SELECT *, sum(octet_length(content)) OVER (ORDER BY place, seq) - octet_length(content)
         AS bytes_before
       FROM (SELECT first.* FROM unnest($1::text[]) AS wanted (lane),
         LATERAL (SELECT *, row_number() OVER (ORDER BY seq) AS place FROM outbox
           WHERE lane = wanted.lane AND sender <> '${HELD}' ORDER BY seq LIMIT $2 + 1) AS first
         ) AS page) AS measured
     ORDER BY seq`,
    [textArray(orderingKeys), perKey, Math.floor(page.bytes)],
  );
  const messages: StoredOutboxRow[] = [];
  const unfinished = new Set<string>();
  for (const row of rows) {
    if (row.content === null) unfinished.add(row.lane);
    else messages.push(row);
  }
  return { messages, unfinished };
}

/**
 * Deletes messages that one call of `readOutboxPage` returned. In a later epoch they stay, because
 * the database may have lost their receivers' commits, and may have given their `seq` to other
 * messages.
 */
export async function deleteFromOutbox(sql: Sql, messages: StoredOutboxRow[]): Promise<void> {
  if (!messages[0]) return;
  // `seq` is unique. Adding 0 keeps it out of the index condition, so the index is searched once
  // for each key.
  await sql.query(
    `DELETE FROM outbox
     WHERE lane = ANY ($1::text[]) AND seq + 0 = ANY ($2::bigint[]) AND ${EPOCH} = $3`,
    [
      textArray([...new Set(messages.map((message) => message.lane))]),
      messages.map((message) => message.seq),
      messages[0].epoch,
    ],
  );
}

/**
 * Returns the queues whose messages are due. For three seconds, no other sweep gets the same
 * messages.
 */
export function claimDueQueues(
  sql: Sql,
  sender: ServiceName,
  limit: number,
): Promise<OutboxQueue[]> {
  return sql.query(
    `UPDATE outbox SET retry_at = now() + interval '3 seconds'
     WHERE ctid = ANY (ARRAY(SELECT ctid FROM outbox WHERE sender = $1 AND retry_at <= now()
       ORDER BY retry_at LIMIT $2 FOR UPDATE SKIP LOCKED))
     RETURNING lane AS "orderingKey", org_id AS "orgId"`,
    [sender, limit],
  );
}

export async function measureOutbox(
  sql: Sql,
  sender: ServiceName,
): Promise<{ messages: number; lagSeconds: number }> {
  const [row] = await sql.query<{ messages: number; lagSeconds: number }>(
    `SELECT count(*) AS messages,
       coalesce(extract(epoch FROM now() - min(stored_at)), 0) AS "lagSeconds"
     FROM outbox WHERE sender = $1`,
    [sender],
  );
  return row ?? { messages: 0, lagSeconds: 0 };
}
