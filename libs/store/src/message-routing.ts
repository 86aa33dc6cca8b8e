/** The look-ups that find receivers for a message, and waiting messages for a receiver. */
import type { Candidates, Selector } from '@millrace/correlation';
import { MESSAGE_COLUMNS, type MessageRow } from './messages';
import { notQuarantined } from './quarantine';
import type { Sql } from './sql/sql';
import { SELECTED } from './subscriptions';

export interface MessageAddress {
  orgId: string;
  name: string;
  keys: string[];
}

const AVAILABLE = `${SELECTED} AND id <> ALL ($5) AND ${notQuarantined('subscriptions.id')}`;
const GROUP = '(SELECT message_group FROM definitions WHERE id = subscriptions.definition_id)';

// The second half reads every matching subscription, so it runs only in an org that needs it.
const SUBSCRIBERS = `
  (SELECT id AS "subscriptionId", '' AS "group" FROM subscriptions
   WHERE ${AVAILABLE} AND ${GROUP} = '' ORDER BY seq LIMIT 1)
  UNION ALL
  (SELECT DISTINCT ON (message_group) id, message_group
   FROM (SELECT id, seq, ${GROUP} FROM subscriptions WHERE ${AVAILABLE} OFFSET 0) AS waiting
   WHERE message_group <> ''
     AND EXISTS (SELECT FROM definitions WHERE org_id = $1 AND message_group <> '')
   ORDER BY message_group, seq)`;

const STARTS = `
  SELECT definition_id AS "definitionId", element_id AS "elementId", key AS "processKey",
    message_group AS "group", is_one_per_key AND $4 IS NOT NULL AS "isExclusive",
    is_one_per_key AND EXISTS (SELECT FROM subscriptions
      WHERE org_id = $1 AND topic = 'key' AND name = definitions.key AND key = ($4::text[])[1]
    ) AS "isKeyHeld"
  FROM start_triggers JOIN definitions ON definitions.id = definition_id
  WHERE start_triggers.org_id = $1 AND topic = $2 AND start_triggers.name = $3
    AND definition_id <> ALL ($5)
  ORDER BY start_triggers.seq`;

/** `exceptIds` are subscriptions and definitions. */
export async function findCandidates(
  sql: Sql,
  orgId: string,
  { topic, name, keys }: Selector,
  exceptIds: string[],
): Promise<Candidates> {
  const [found] = await sql.query<Record<keyof Candidates, string | null>>(
    `SELECT (SELECT json_agg(found)::text FROM (${SUBSCRIBERS}) AS found) AS subscribers,
       (SELECT json_agg(found)::text FROM (${STARTS}) AS found) AS starts`,
    [orgId, topic, name, keys, exceptIds],
  );
  return {
    subscribers: JSON.parse(found?.subscribers ?? '[]') as Candidates['subscribers'],
    starts: JSON.parse(found?.starts ?? '[]') as Candidates['starts'],
  };
}

/**
 * The oldest message of the org `$1` that is open at the time `$2`, has a name and key that
 * `addresses` selects, and meets the condition.
 */
function oldestOpen(addresses: string, condition: string): string {
  return `SELECT oldest.* FROM (${addresses}) AS wanted, LATERAL (
      SELECT ${MESSAGE_COLUMNS} FROM messages
      WHERE org_id = $1 AND name = wanted.name AND key = wanted.key AND stage <> 'done'
        AND (stage <> 'buffered' OR expires_at > $2) AND (${condition})
      ORDER BY seq LIMIT 1) AS oldest
    ORDER BY seq LIMIT 1`;
}

/** With `groups`, only a message that one of them has not received. */
export async function findOldestOpen(
  sql: Sql,
  { orgId, name, keys }: MessageAddress,
  now: number,
  groups?: string[],
): Promise<MessageRow | undefined> {
  const [message] = await sql.query<MessageRow>(
    oldestOpen(
      'SELECT $3::text AS name, unnest($4::text[]) AS key',
      '$5::text[] IS NULL OR NOT served @> $5',
    ),
    [orgId, now, name, keys, groups],
  );
  return message;
}

/** The oldest message that one of these subscriptions can receive, before the given one. */
export async function findEarlierFor(
  sql: Sql,
  { org_id, seq }: MessageRow,
  subscriptions: { ids: string[]; group: string },
  now: number,
): Promise<MessageRow | undefined> {
  // Appending to `topic` keeps the planner on the primary key.
  const [message] = await sql.query<MessageRow>(
    oldestOpen(
      `SELECT DISTINCT name, unnest(ARRAY['', key]) AS key FROM subscriptions
       WHERE id = ANY ($3) AND topic || '' = 'message'`,
      'seq < $4 AND $5 <> ALL (served)',
    ),
    [org_id, now, subscriptions.ids, seq, subscriptions.group],
  );
  return message;
}

/**
 * The oldest message with this key that waits to start the process. It includes those that are
 * being routed, which may be about to wait.
 */
export async function findQueued(
  sql: Sql,
  { orgId, processKey, key }: { orgId: string; processKey: string; key: string },
  now: number,
): Promise<MessageRow | undefined> {
  const [message] = await sql.query<MessageRow>(
    oldestOpen(
      `SELECT start_triggers.name, $4::text AS key, message_group
       FROM definitions JOIN start_triggers ON definition_id = definitions.id AND topic = 'message'
       WHERE definitions.org_id = $1 AND kind = 'process' AND key = $3
         AND start_triggers.org_id = $1`,
      `message_group <> ALL (served) AND (stage <> 'buffered' OR message_group = ANY (queued))`,
    ),
    [orgId, now, processKey, key],
  );
  return message;
}

/** The names of the messages that start this definition. */
export async function findStartMessages(
  sql: Sql,
  orgId: string,
  definitionId: string,
): Promise<string[]> {
  const found = await sql.query<{ name: string }>(
    `SELECT name FROM start_triggers WHERE org_id = $1 AND topic = 'message' AND definition_id = $2`,
    [orgId, definitionId],
  );
  return found.map(({ name }) => name);
}

/** Until the transaction ends, no other message with this key can be routed to start the process. */
export async function lockStarts(sql: Sql, row: MessageRow, processKey: string): Promise<void> {
  await sql.query('SELECT pg_advisory_xact_lock(hashtext($1), hashtext($2))', [
    `${row.org_id} ${processKey}`,
    row.key,
  ]);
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
    `SELECT ${MESSAGE_COLUMNS} FROM messages WHERE org_id = $1 AND name = ANY ($2) AND key = $3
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
