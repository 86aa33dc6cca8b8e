import { isClusterId, quarantineIncidentId } from '@millrace/contracts';
import { IsNull } from 'typeorm';
import type { Database } from './database';
import { entities, type QuarantineRow } from './entities';
import { HELD, heldOrderingKey } from './outbox';
import { ofStream, type Sql } from './sql/sql';

export type NewQuarantine = Pick<QuarantineRow, 'id' | 'org_id' | 'code' | 'message' | 'since'>;

/** A condition on a wait's id: its stream is not in quarantine. */
export function notQuarantined(column: string): string {
  return `split_part(${column}, '.', 1) NOT IN (SELECT id FROM quarantine WHERE cancelled_at IS NULL)`;
}

/**
 * Quarantines a stream, and gives it an incident that is not in the log. A cluster is closed to new
 * members. Returns false if the stream was already in quarantine.
 */
export async function insertQuarantine(sql: Sql, entry: NewQuarantine): Promise<boolean> {
  const { id, org_id, code, message, since } = entry;
  const added = await sql.query(
    `WITH added AS (
       INSERT INTO quarantine (id, org_id, code, message, since) VALUES ($1, $2, $3, $4, $5)
       ON CONFLICT DO NOTHING RETURNING id),
     instance AS (
       UPDATE instances SET has_incident = true WHERE id = (SELECT id FROM added)
       RETURNING definition_id, process_key AS element_id),
     cluster AS (
       UPDATE clusters SET is_open = false WHERE id = (SELECT id FROM added)
       RETURNING definition_id, element_id),
     incident AS (
       INSERT INTO incidents (id, org_id, seq, definition_id, element_id, created_at, code, message)
       SELECT $6, $2, extract(epoch FROM now()) * 1000000, definition_id, element_id, $5, $3, $7
       FROM (TABLE instance UNION ALL TABLE cluster) AS owner ON CONFLICT DO NOTHING)
     TABLE added`,
    [id, org_id, code, message, since, quarantineIncidentId(id), JSON.stringify(message)],
  );
  return added.length > 0;
}

/**
 * Ends a stream's quarantine, and releases the messages that were held for it. A cancelled stream
 * stays closed. Returns whether the stream was released.
 */
export async function releaseQuarantine(sql: Sql, id: string): Promise<boolean> {
  const released = await sql.query(
    `WITH released AS (DELETE FROM quarantine WHERE id = $1 AND cancelled_at IS NULL RETURNING id),
     attempt AS (DELETE FROM attempts WHERE id = (SELECT id FROM released)),
     incident AS (DELETE FROM incidents WHERE id = $2),
     instance AS (
       UPDATE instances SET has_incident =
         EXISTS (SELECT FROM incidents WHERE ${ofStream('incidents.id', '$1')} AND incidents.id <> $2)
       WHERE id = (SELECT id FROM released)),
     held AS (${releaseHeld('$3', '$4')})
     TABLE released`,
    [id, quarantineIncidentId(id), heldOrderingKey(id), senderFor(id)],
  );
  return released.length > 0;
}

/** A message can be held just after its stream was released, by a batch that had read before that. */
export async function releaseLateHeldMessages(sql: Sql): Promise<void> {
  const late = await sql.query<{ id: string }>(
    `SELECT id FROM (SELECT DISTINCT substr(lane, $1) AS id FROM outbox WHERE sender = '${HELD}') AS held
     WHERE id NOT IN (SELECT id FROM quarantine WHERE cancelled_at IS NULL)`,
    [heldOrderingKey('').length + 1],
  );
  for (const { id } of late) {
    await sql.query(releaseHeld('$1', '$2'), [heldOrderingKey(id), senderFor(id)]);
  }
}

function releaseHeld(orderingKey: string, sender: string): string {
  return `UPDATE outbox SET sender = ${sender}, stored_at = now(), retry_at = now()
    WHERE lane = ${orderingKey} AND sender = '${HELD}'`;
}

function senderFor(streamId: string): string {
  return isClusterId(streamId) ? 'batching' : 'instances';
}

export async function findQuarantine(sql: Sql, id: string): Promise<QuarantineRow | undefined> {
  const [found] = await sql.query<QuarantineRow>('SELECT * FROM quarantine WHERE id = $1', [id]);
  return found;
}

/** Reads the org from whichever of the stream's rows still exists. Undefined if there is none. */
export async function findOrgOfStream(sql: Sql, id: string): Promise<string | undefined> {
  const [found] = await sql.query<{ org_id: string | null }>(
    `SELECT coalesce((SELECT org_id FROM instances WHERE id = $1),
       (SELECT org_id FROM clusters WHERE id = $1),
       (SELECT org_id FROM log WHERE stream_id = $1 LIMIT 1)) AS org_id`,
    [id],
  );
  return found?.org_id ?? undefined;
}

/** Returns true if the stream's history is readable and this is the first attempt to cancel it. */
export async function markCancelTried(sql: Sql, id: string): Promise<boolean> {
  const marked = await sql.query(
    `UPDATE quarantine SET is_cancel_tried = true
     WHERE id = $1 AND code = 'PROCESSING_FAILED' AND NOT is_cancel_tried RETURNING 1`,
    [id],
  );
  return marked.length > 0;
}

/** Does not count the streams that were cancelled in quarantine. */
export function countQuarantined(database: Database): Promise<number> {
  return database.withRepository(entities.quarantine, (streams) =>
    streams.countBy({ cancelled_at: IsNull() }),
  );
}
