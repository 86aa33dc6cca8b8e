import type { GroupProgress, MessageOutcome } from '@millrace/correlation';
import { OVERDUE_MS } from './attempts';
import { EPOCH, type InEpoch } from './epoch';
import { RETENTION } from './idempotency-records';
import type { Sql } from './sql/sql';

/**
 * A `new` message has not been routed yet. A `sending` message has a destination, which is stored
 * before the first attempt so that a retry goes to the same place. A `buffered` message waits for a
 * receiver.
 */
export type MessageStage = 'new' | 'sending' | 'buffered' | 'done';

export interface MessageProgress extends GroupProgress {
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
  'seq' | 'step' | 'destination' | 'bytes' | 'is_overdue' | 'epoch' | keyof GroupProgress
> & { content: string };

const MAX_INLINE_BYTES = 16 * 1024;

export const MESSAGE_COLUMNS = `id, seq, org_id, name, key, sender_id, fingerprint, actor, request_id, published_at,
  expires_at, remembered_until, stage, step, destination, outcome, served, queued, traceparent,
  ${EPOCH} AS epoch,
  CASE WHEN octet_length(content) <= ${MAX_INLINE_BYTES} THEN content END AS content,
  octet_length(content) AS bytes,
  changed_at < now() - interval '${OVERDUE_MS} milliseconds' AS is_overdue`;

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
    // The earlier message is also finished, so that a replica with a slower clock cannot deliver it.
    await sql.query(
      `UPDATE messages SET sender_id = NULL, stage = 'done', step = step + 1, content = ''
       WHERE org_id = $1 AND name = $2 AND sender_id = $3 AND stage IN ('buffered', 'done')
         AND CASE WHEN served = '{}' THEN expires_at ELSE remembered_until END <= $4`,
      [message.org_id, message.name, message.sender_id, message.published_at],
    );
  }
  const columns = Object.keys(message);
  const [inserted] = await sql.query<MessageRow>(
    `INSERT INTO messages (${columns.join()}) VALUES (${columns.map((_, at) => `$${at + 1}`).join()})
     ON CONFLICT DO NOTHING RETURNING ${MESSAGE_COLUMNS}, require_epoch($${columns.length + 1})`,
    [...Object.values(message), epochs],
  );
  return inserted;
}

export async function findMessage(sql: Sql, id: string): Promise<MessageRow | undefined> {
  const [message] = await sql.query<MessageRow>(
    `SELECT ${MESSAGE_COLUMNS} FROM messages WHERE id = $1`,
    [id],
  );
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
  { stage, destination, outcome, served, queued }: MessageProgress,
): Promise<MessageRow | undefined> {
  const [changed] = await sql.query<MessageRow>(
    `UPDATE messages SET step = step + 1, changed_at = now(), stage = $3, destination = $4,
       served = $7, queued = $8,
       outcome = coalesce(outcome, $5), content = CASE WHEN $3 = 'done' THEN '' ELSE content END
     WHERE id = $1 AND step = $2 AND ${EPOCH} = $6 RETURNING ${MESSAGE_COLUMNS}`,
    [message.id, message.step, stage, destination, outcome, message.epoch, served, queued],
  );
  return changed ?? findMessage(sql, message.id);
}

/**
 * Undoes the delivery to a group. With `content`, the message is routed again. Returns false if
 * the message has changed since its row was read.
 */
export async function undoDelivery(
  sql: Sql,
  { id, step }: MessageRow,
  group: string,
  content: string | undefined,
): Promise<boolean> {
  const changed = await sql.query(
    `UPDATE messages SET step = step + 1, changed_at = now(), served = array_remove(served, $3),
       stage = CASE WHEN $4::text IS NULL THEN stage ELSE 'new' END, content = coalesce($4, content)
     WHERE id = $1 AND step = $2 RETURNING 1`,
    [id, step, group, content],
  );
  return changed.length > 0;
}

/** Messages that a replica began to deliver and did not finish. */
export function findStrandedMessages(
  sql: Sql,
  afterSeq: number,
  limit: number,
): Promise<MessageRow[]> {
  return sql.query(
    `SELECT ${MESSAGE_COLUMNS} FROM messages WHERE stage IN ('new', 'sending')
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
