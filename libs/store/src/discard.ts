import { type Caller, type Dispatch, quarantineIncidentId } from '@millrace/contracts';
import { HELD, heldOrderingKey, outbox, type OutboxRow } from './outbox';
import { ofStream, type Sql } from './sql/sql';
import { Statement } from './sql/statement';

const WAIT_TABLES = ['jobs', 'tasks', 'timers', 'subscriptions', 'incidents'];

/**
 * Cancels an instance in quarantine without reading or extending its log. Its caller, its children
 * and its clusters are told, as after any cancellation. Call it in a transaction. Returns whether
 * the instance was in quarantine and not yet cancelled.
 */
export async function discardInstance(
  sql: Sql,
  id: string,
  caller: Caller,
  at: number,
): Promise<boolean> {
  const closed = await sql.query(
    `UPDATE quarantine SET cancelled_at = $3, cancelled_by = $4
     WHERE id = $1 AND org_id = $2 AND cancelled_at IS NULL RETURNING 1`,
    [id, caller.orgId, at, caller.actor],
  );
  if (closed.length === 0) return false;

  const dispatches = await cancellationMessages(sql, id);
  for (const table of WAIT_TABLES) {
    await sql.query(`DELETE FROM ${table} WHERE ${ofStream('id', '$1')}`, [id]);
  }
  await sql.query(`DELETE FROM outbox WHERE lane = $1 AND sender = '${HELD}'`, [
    heldOrderingKey(id),
  ]);
  // An instance that had ended before its history was damaged keeps its state.
  await sql.query(
    `UPDATE instances SET has_incident = false, ended_at = coalesce(ended_at, $2),
       state = CASE WHEN ended_at IS NULL THEN 'cancelled' ELSE state END
     WHERE id = $1`,
    [id, at],
  );
  const messages = dispatches.map((dispatch, index): OutboxRow => ({
    lane: id,
    sender: 'instances',
    id: `${quarantineIncidentId(id)}:${index}`,
    org_id: caller.orgId,
    actor: `instance:${id}`,
    request_id: caller.requestId ?? null,
    content: JSON.stringify(dispatch),
  }));
  await new Statement().insert(outbox, messages).run(sql);
  return true;
}

/**
 * Builds the messages from the tables, because the state cannot be read. A receiver ignores a
 * message that does not concern it.
 */
async function cancellationMessages(sql: Sql, id: string): Promise<Dispatch[]> {
  const idsOf = async (text: string): Promise<string[]> =>
    (await sql.query<{ id: string }>(text, [id])).map((row) => row.id);
  const parents = await idsOf(
    'SELECT parent_id AS id FROM instances WHERE id = $1 AND parent_id IS NOT NULL',
  );
  const children = await idsOf(
    'SELECT id FROM instances WHERE parent_id = $1 AND ended_at IS NULL',
  );
  const members = await idsOf(`SELECT id FROM cluster_members WHERE ${ofStream('id', '$1')}`);
  const keys = await sql.query<{ processKey: string; key: string }>(
    `SELECT name AS "processKey", key FROM subscriptions
     WHERE ${ofStream('id', '$1')} AND topic = 'key'`,
    [id],
  );
  return [
    ...keys.map((held): Dispatch => ({ to: 'keyRelease', ...held })),
    ...members.map((memberId): Dispatch => ({
      to: 'batching',
      request: { type: 'left', memberId },
    })),
    ...children.map((instanceId): Dispatch => ({
      to: 'instance',
      instanceId,
      command: { type: 'terminate' },
    })),
    ...parents.map((instanceId): Dispatch => ({
      to: 'instance',
      instanceId,
      command: { type: 'childDiscarded', childId: id },
    })),
  ];
}
