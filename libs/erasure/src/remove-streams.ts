import { HELD, heldOrderingKey, ofStream, type Sql } from '@millrace/store';

export interface Stamp {
  orgId: string;
  /** By the org's clock. */
  at: number;
  actor: string;
  requestId?: string;
  reason?: string;
}

/** The tables whose rows belong to one stream, with the column that names it. */
const OWNED = {
  log: 'stream_id',
  salvaged_log: 'stream_id',
  salvaged_outbox: 'stream_id',
  shared_values: 'stream_id',
  evaluations: 'instance_id',
  snapshots: 'id',
  streams: 'id',
  instances: 'id',
  clusters: 'id',
  cluster_members: 'cluster_id',
  quarantine: 'id',
  attempts: 'id',
  outbox: 'lane',
};

const WAITS = ['jobs', 'tasks', 'timers', 'subscriptions', 'incidents'];

const REPLACE_TOMBSTONE = `erased_at = excluded.erased_at, stored_at = now(), actor = excluded.actor,
  request_id = excluded.request_id, reason = excluded.reason, is_partial = excluded.is_partial,
  version = excluded.version, feed_positions = erasures.feed_positions || excluded.feed_positions`;

/** Lets this transaction delete the append-only rows of streams that have a tombstone. */
export const BEGIN_ERASING = "SET LOCAL millrace.erasing = 'on'";

/** Writes the streams' tombstones, and deletes every row that belongs to them. */
export async function removeStreams(
  sql: Sql,
  ids: string[],
  stamp: Stamp,
  needSecondPass: ReadonlySet<string>,
): Promise<void> {
  await sql.query(
    `INSERT INTO erasures (id, org_id, erased_at, actor, request_id, reason, is_partial,
       needs_second_pass, version, feed_positions)
     SELECT id, $2, $3, $4, $5, $6, false, id = ANY ($7), coalesce(version, 0), positions
     FROM unnest($1::text[]) AS id, LATERAL (
       SELECT max(last_version) AS version, array_agg(position) AS positions FROM (
         SELECT last_version, position FROM log WHERE stream_id = id
         UNION ALL SELECT last_version, position FROM salvaged_log WHERE stream_id = id) AS records
     ) AS summary
     ON CONFLICT (id) DO UPDATE SET ${REPLACE_TOMBSTONE}`,
    [ids, stamp.orgId, stamp.at, stamp.actor, stamp.requestId, stamp.reason, [...needSecondPass]],
  );
  const deletions = [
    ...Object.entries(OWNED).map(
      ([table, owner]) => `DELETE FROM ${table} WHERE ${owner} = ANY ($1)`,
    ),
    `DELETE FROM outbox WHERE lane = ANY ($2) AND sender = '${HELD}'`,
  ];
  await sql.query(asOneStatement(deletions), [ids, ids.map(heldOrderingKey)]);
}

/** An ended stream has no waits, unless its rows had drifted from a damaged log. */
export async function removeWaits(sql: Sql, id: string): Promise<void> {
  const deletions = WAITS.map((table) => `DELETE FROM ${table} WHERE ${ofStream('id', '$1')}`);
  await sql.query(asOneStatement(deletions), [id]);
}

/** Notes that some records of a stream are rewritten. It lets the transaction delete them. */
export async function markRewritten(
  sql: Sql,
  id: string,
  version: number,
  positions: number[],
  stamp: Stamp,
): Promise<void> {
  await sql.query(
    `INSERT INTO erasures (id, org_id, erased_at, actor, request_id, reason, is_partial,
       needs_second_pass, version, feed_positions)
     VALUES ($1, $2, $3, $4, $5, $6, true, false, $7, nullif($8::bigint[], '{}'))
     ON CONFLICT (id) DO UPDATE SET ${REPLACE_TOMBSTONE}`,
    [id, stamp.orgId, stamp.at, stamp.actor, stamp.requestId, stamp.reason, version, positions],
  );
}

function asOneStatement(statements: string[]): string {
  return `WITH ${statements.map((text, index) => `step${index} AS (${text})`).join()} SELECT`;
}
