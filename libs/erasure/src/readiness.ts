import type { Sql } from '@millrace/store';

/** Once its instance has ended, nobody waits for these outbox messages, or for their answers. */
const NEEDLESS = `(content LIKE '{"to":"decision"%' OR content LIKE '{"to":"buffer"%')`;

const SENDING = 'It has not yet delivered all that it sent. Try again shortly.';
const IN_BATCH = 'It has not yet left its batch. Try again shortly.';
const BUFFERED = 'A message that it published still waits for its receiver.';
export const RECEIVING = 'A message that it received is still being delivered. Try again shortly.';

export interface Readiness {
  /** Why an instance cannot be erased yet, by its id. */
  reasons: Map<string, string>;
  /** The instances with a request in flight, whose answer may be stored after the erasure. */
  withRequests: Set<string>;
}

/** Erasing an outbox message could leave another instance waiting for ever. */
export async function checkReadiness(
  sql: Sql,
  ids: string[],
  keepsBuffered: boolean,
): Promise<Readiness> {
  const rows = await sql.query<{ id: string; reason: string | null }>(
    `SELECT DISTINCT lane AS id, CASE WHEN NOT ${NEEDLESS} THEN $2 END AS reason
       FROM outbox WHERE lane = ANY ($1)
     UNION ALL SELECT wanted.id, $3 FROM unnest($1::text[]) AS wanted (id), LATERAL (
       SELECT FROM cluster_members WHERE id > wanted.id || '.' AND id < wanted.id || '/' LIMIT 1) AS member
     UNION ALL SELECT DISTINCT substr(actor, 10), CASE WHEN stage = 'buffered' THEN $4 ELSE $2 END
       FROM messages WHERE actor LIKE 'instance:%' AND actor = ANY ($5)
         AND stage <> 'done' AND (stage <> 'buffered' OR $6)`,
    [ids, SENDING, IN_BATCH, BUFFERED, ids.map((id) => `instance:${id}`), keepsBuffered],
  );
  const readiness: Readiness = { reasons: new Map(), withRequests: new Set() };
  for (const { id, reason } of rows) {
    if (reason === null) readiness.withRequests.add(id);
    else readiness.reasons.set(id, reason);
  }
  return readiness;
}

/** Those of the messages that are on their way to an instance, and so cannot be cleared now. */
export async function findMessagesInTransit(sql: Sql, ids: string[]): Promise<Set<string>> {
  if (ids.length === 0) return new Set();
  // The lock keeps the others from setting out before they are cleared.
  const rows = await sql.query<{ id: string; stage: string }>(
    'SELECT id, stage FROM messages WHERE id = ANY ($1) ORDER BY id FOR UPDATE',
    [ids],
  );
  const inTransit = rows.filter(({ stage }) => stage !== 'done' && stage !== 'buffered');
  return new Set(inTransit.map(({ id }) => id));
}
