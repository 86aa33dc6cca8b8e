import type { Caller, Json, Broadcast, Target } from '@millrace/contracts';
import type { Audience, StartEventRef } from '@millrace/correlation';
import { outbox } from './outbox';
import type { Sql } from './sql/sql';
import { Statement } from './sql/statement';
import { findStartEvents, SELECTED } from './subscriptions';

/**
 * The content of one recipient's outbox message. The broadcast itself is stored once, in `notices`.
 */
export type BroadcastRecipient =
  | { to: 'subscriber'; noticeId: string; instanceId: string; subscriptionIds: string[] }
  | ({ to: 'startEvent'; noticeId: string } & StartEventRef);

export interface StoredBroadcast {
  id: string;
  recipients: number;
  content: string;
}

export interface QueuedBroadcast {
  recipients: number;
  /** The ordering keys of the first subscribers, up to `maxKeys`. */
  subscriberKeys: string[];
  startKeys: string[];
}

/**
 * Determines the recipients, and queues an outbox message for each. The subscriptions are copied
 * inside the database.
 */
export async function insertBroadcast(
  sql: Sql,
  { orgId, actor, requestId, traceparent }: Caller,
  broadcast: { id: string; content: Broadcast; audience: Audience },
  maxKeys: number,
): Promise<QueuedBroadcast> {
  const { id, audience } = broadcast;
  const { topic, name, keys } = audience.waiting ?? {};
  const [waiting] = await sql.query<{ total: number; keys: string[] | null }>(
    `WITH queued AS (
       INSERT INTO outbox (lane, sender, id, org_id, actor, request_id, retry_at, traceparent, content)
       SELECT 'to:' || instance_id, 'signals', $6 || ':' || instance_id, $1, $7, $8, now(), $10,
         json_build_object('to', 'subscriber', 'noticeId', $6::text, 'instanceId', instance_id,
           'subscriptionIds', json_agg(id ORDER BY seq))
       FROM (SELECT id, seq, split_part(id, '.', 1) AS instance_id
         FROM subscriptions WHERE ${SELECTED}) AS waiting
       WHERE instance_id <> $5 GROUP BY instance_id ORDER BY min(seq)
       RETURNING lane)
     SELECT count(*) AS total, (array_agg(lane))[1:$9] AS keys FROM queued`,
    [
      orgId,
      topic,
      name,
      keys,
      audience.exceptInstance ?? '',
      id,
      actor,
      requestId,
      maxKeys,
      traceparent,
    ],
  );

  const starts = audience.starts ? await findStartEvents(sql, orgId, audience.starts) : [];
  const messages = starts.map((start, index) => ({
    lane: `start:${start.definitionId}`,
    sender: 'signals' as const,
    id: `${id}:${index}`,
    org_id: orgId,
    actor,
    request_id: requestId ?? null,
    traceparent,
    content: JSON.stringify({
      to: 'startEvent',
      noticeId: id,
      ...start,
    } satisfies BroadcastRecipient),
  }));
  await new Statement().insert(outbox, messages).run(sql);

  const recipients = (waiting?.total ?? 0) + starts.length;
  if (recipients > 0) {
    const content = JSON.stringify(broadcast.content);
    await sql.query('INSERT INTO notices VALUES ($1, $2, $3)', [id, recipients, content]);
  }
  const startKeys = messages.map((message) => message.lane);
  return { recipients, subscriberKeys: waiting?.keys ?? [], startKeys };
}

export async function findBroadcast(sql: Sql, id: string): Promise<StoredBroadcast | undefined> {
  const [broadcast] = await sql.query<StoredBroadcast>('SELECT * FROM notices WHERE id = $1', [id]);
  return broadcast;
}

export async function deleteDeliveredBroadcasts(sql: Sql): Promise<void> {
  await sql.query(
    `DELETE FROM notices WHERE NOT EXISTS (SELECT FROM outbox
       WHERE sender = 'signals' AND split_part(outbox.id, ':', 1) = notices.id)`,
  );
}

/** The data of a record's last report. */
export async function findRecord(
  sql: Sql,
  orgId: string,
  target: Target,
): Promise<Json | undefined> {
  const [found] = await sql.query<{ data: string }>(
    'SELECT data FROM records WHERE org_id = $1 AND type = $2 AND id = $3',
    [orgId, target.type, target.id],
  );
  return found && (JSON.parse(found.data) as Json);
}

/** Stores a record's data, and returns its previous data. */
export async function swapRecord(
  sql: Sql,
  orgId: string,
  target: Target,
  data: Json,
): Promise<Json> {
  const key = [orgId, target.type, target.id];
  const [held] = await sql.query<{ data: string }>(
    `INSERT INTO records VALUES ($1, $2, $3, 'null')
     ON CONFLICT (org_id, type, id) DO UPDATE SET data = records.data RETURNING data`,
    key,
  );
  const text = 'UPDATE records SET data = $4 WHERE org_id = $1 AND type = $2 AND id = $3';
  await sql.query(text, [...key, JSON.stringify(data)]);
  return JSON.parse(held?.data ?? 'null') as Json;
}
