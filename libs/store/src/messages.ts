import type { MessageOutcome } from '@millrace/correlation';
import { OVERDUE_MS } from './attempts';
import { EPOCH, type InEpoch } from './epoch';
import { RETENTION } from './idempotency-records';
import type { Sql } from './sql/sql';

/**
 * A `new` message has not been routed yet. A `sending` message has a destination, which is stored
 * before the first attempt so that a retry goes to the same place. A `buffered` message waits for a
 * subscription.
 */
export type MessageStage = 'new' | 'sending' | 'buffered' | 'done';

export interface MessageProgress {
  stage: MessageStage;
  /** JSON. */
  destination: string | null;
  /** What the publisher is told. It is set once. */
  outcome: MessageOutcome | null;
}

export interface MessageRow extends MessageProgress, InEpoch {
  id: string;
  seq: number;
  org_id: string;
  name: string;
  key: string;
  /** The sender's own id for it. */
  sender_id: string | null;
  fingerprint: string | null;
  actor: string;
  request_id: string | null;
  /** The trace that its delivery continues. */
  traceparent?: string | null;
  /** JSON. It is emptied when the message is done. Null if it is large: use `readContent` then. */
  content: string | null;
  bytes: number;
  /** It has been in this stage for so long that its delivery has probably been tried before. */
  is_overdue: boolean;
  published_at: number;
  expires_at: number;
  remembered_until: number;
  /** Counts the row's changes, so that only one replica can make each change. */
  step: number;
}

export type NewMessage = Omit<
  MessageRow,
  'seq' | 'step' | 'destination' | 'bytes' | 'is_overdue' | 'epoch'
> & { content: string };

const MAX_INLINE_BYTES = 16 * 1024;

const COLUMNS = `id, seq, org_id, name, key, sender_id, fingerprint, actor, request_id, published_at,
  expires_at, remembered_until, stage, step, destination, outcome, traceparent, ${EPOCH} AS epoch,
  CASE WHEN octet_length(content) <= ${MAX_INLINE_BYTES} THEN content END AS content,
  octet_length(content) AS bytes,
  changed_at < now() - interval '${OVERDUE_MS} milliseconds' AS is_overdue`;

export interface MessageAddress {
  orgId: string;
  name: string;
  keys: string[];
}

/**
 * Returns undefined if the message's id or its `sender_id` is taken. `epochs` are those that the
 * insert depends on.
 */
export async function insertMessage(
  sql: Sql,
  message: NewMessage,
  epochs: string[],
): Promise<MessageRow | undefined> {
  if (message.sender_id !== null) {
    await sql.query(
      `UPDATE messages SET sender_id = NULL
       WHERE org_id = $1 AND name = $2 AND sender_id = $3 AND remembered_until <= $4`,
      [message.org_id, message.name, message.sender_id, message.published_at],
    );
  }
  const columns = Object.keys(message);
  const [inserted] = await sql.query<MessageRow>(
    `INSERT INTO messages (${columns.join()}) VALUES (${columns.map((_, at) => `$${at + 1}`).join()})
     ON CONFLICT DO NOTHING RETURNING ${COLUMNS}, require_epoch($${columns.length + 1})`,
    [...Object.values(message), epochs],
  );
  return inserted;
}

export async function findMessage(sql: Sql, id: string): Promise<MessageRow | undefined> {
  const [message] = await sql.query<MessageRow>(`SELECT ${COLUMNS} FROM messages WHERE id = $1`, [
    id,
  ]);
  return message;
}

/** Returns undefined if the message has changed since its row was read. */
export async function readContent(sql: Sql, { id, step }: MessageRow): Promise<string | undefined> {
  const text = 'SELECT content FROM messages WHERE id = $1 AND step = $2';
  const [message] = await sql.query<{ content: string }>(text, [id, step]);
  return message?.content;
}

/**
 * Returns the row as it is afterwards, whether this change was made or another came first. In a
 * later epoch no change is made, because the database may have lost the delivery.
 */
export async function advanceMessage(
  sql: Sql,
  message: MessageRow,
  { stage, destination, outcome }: MessageProgress,
): Promise<MessageRow | undefined> {
  const [changed] = await sql.query<MessageRow>(
    `UPDATE messages SET step = step + 1, changed_at = now(), stage = $3, destination = $4,
       outcome = coalesce(outcome, $5), content = CASE WHEN $3 = 'done' THEN '' ELSE content END
     WHERE id = $1 AND step = $2 AND ${EPOCH} = $6 RETURNING ${COLUMNS}`,
    [message.id, message.step, stage, destination, outcome, message.epoch],
  );
  return changed ?? findMessage(sql, message.id);
}

export async function findOldestOpen(
  sql: Sql,
  { orgId, name, keys }: MessageAddress,
  now: number,
): Promise<MessageRow | undefined> {
  const [message] = await sql.query<MessageRow>(
    `SELECT oldest.* FROM unnest($3::text[]) AS wanted (key), LATERAL (
       SELECT ${COLUMNS} FROM messages WHERE org_id = $1 AND name = $2 AND key = wanted.key
         AND stage <> 'done' AND (stage <> 'buffered' OR expires_at > $4)
       ORDER BY seq LIMIT 1) AS oldest
     ORDER BY seq LIMIT 1`,
    [orgId, name, keys, now],
  );
  return message;
}

/**
 * Until the transaction ends, no other message with this key can be routed to start the definition.
 */
export async function lockStarts(sql: Sql, definitionId: string, key: string): Promise<void> {
  await sql.query('SELECT pg_advisory_xact_lock(hashtext($1), hashtext($2))', [definitionId, key]);
}

/**
 * Finds a message that is being sent to an instance, and has the same key and one of these names.
 */
export async function findSending(
  sql: Sql,
  { org_id, key }: MessageRow,
  names: string[],
): Promise<MessageRow | undefined> {
  const [message] = await sql.query<MessageRow>(
    `SELECT ${COLUMNS} FROM messages WHERE org_id = $1 AND name = ANY ($2) AND key = $3
       AND stage = 'sending' LIMIT 1`,
    [org_id, names, key],
  );
  return message;
}

/** Returns the addresses that have an open message. Most have none, and need no further query. */
export async function withOpenMessages(
  sql: Sql,
  addresses: MessageAddress[],
): Promise<MessageAddress[]> {
  return sql.query(
    `SELECT DISTINCT * FROM json_to_recordset($1) AS wanted ("orgId" text, name text, keys text[])
     WHERE (SELECT true FROM messages WHERE org_id = wanted."orgId" AND name = wanted.name
       AND key = ANY (wanted.keys) AND stage <> 'done' LIMIT 1)`,
    [JSON.stringify(addresses)],
  );
}

/** Messages that a replica began to deliver and did not finish. */
export function findStrandedMessages(
  sql: Sql,
  afterSeq: number,
  limit: number,
): Promise<MessageRow[]> {
  return sql.query(
    `SELECT ${COLUMNS} FROM messages WHERE stage IN ('new', 'sending')
       AND changed_at < now() - interval '2 seconds' AND seq > $1 ORDER BY seq LIMIT $2`,
    [afterSeq, limit],
  );
}

/**
 * Empties the expired messages, and deletes those whose duplicates no longer need to be recognised.
 */
export async function forgetOldMessages(sql: Sql, realTime: number): Promise<void> {
  const orgTime = `(SELECT coalesce(clocks.now, orgs.clock_start, $1)
    FROM orgs LEFT JOIN clocks ON clocks.org_id = orgs.id WHERE orgs.id = messages.org_id)`;
  await sql.query(
    `UPDATE messages SET stage = 'done', step = step + 1, content = '', changed_at = now()
     WHERE stage = 'buffered' AND expires_at <= ${orgTime}`,
    [realTime],
  );
  await sql.query(
    `DELETE FROM messages WHERE stage = 'done' AND changed_at < now() - $2::interval
       AND remembered_until <= ${orgTime}`,
    [realTime, RETENTION],
  );
}
