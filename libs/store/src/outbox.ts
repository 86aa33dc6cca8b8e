import type { ServiceName } from '@millrace/contracts';
import type { Sql } from './sql/sql';
import type { Table } from './sql/statement';
import { textArray } from './sql/text-array';

/** Something to send. Its row stays until the receiver has committed. */
export interface ParcelRow {
  /** The parcels of a lane are delivered in order. A stream's lane is its id. */
  lane: string;
  sender: ServiceName;
  /** By this the receiver knows a repeat. */
  id: string;
  org_id: string;
  actor: string;
  request_id: string | null;
  content: string;
}

/** The sender of the parcels that wait for a stream in quarantine. No relay delivers them. */
export const HELD = 'held';

export function heldLane(streamId: string): string {
  return `held:${streamId}`;
}

export interface StoredParcel extends ParcelRow {
  seq: number;
}

export const outbox: Table<ParcelRow> = {
  name: 'outbox',
  columns: {
    lane: 'text',
    sender: 'text',
    id: 'text',
    org_id: 'text',
    actor: 'text',
    request_id: 'text',
    content: 'text',
  },
};

const PAGE_BYTES = 16 * 1024 * 1024;

/** The first parcels of these lanes, in order, and whether the lanes may hold more. */
export async function readParcels(
  sql: Sql,
  lanes: string[],
  limit: number,
): Promise<{ parcels: StoredParcel[]; hasMore: boolean }> {
  const parcels = await sql.prepared<StoredParcel & { found: number }>(
    `SELECT * FROM (
       SELECT *, count(*) OVER () AS found,
         sum(octet_length(content)) OVER (ORDER BY seq) - octet_length(content) AS bytes_before
       FROM (SELECT first.* FROM unnest($1::text[]) AS wanted (lane),
         LATERAL (SELECT seq, lane, sender, id, org_id, actor, request_id, content FROM outbox
           WHERE lane = wanted.lane ORDER BY seq LIMIT $2) AS first
         ORDER BY seq LIMIT $2) AS page) AS measured
     WHERE bytes_before < $3 ORDER BY seq`,
    [textArray(lanes), limit, PAGE_BYTES],
  );
  const found = parcels[0]?.found ?? 0;
  return { parcels, hasMore: found === limit || found > parcels.length };
}

export async function removeParcels(sql: Sql, parcels: StoredParcel[]): Promise<void> {
  if (parcels.length === 0) return;
  // No two parcels share a `seq`. The sum keeps it a filter, so the index is entered once a lane.
  await sql.query(
    'DELETE FROM outbox WHERE lane = ANY ($1::text[]) AND seq + 0 = ANY ($2::bigint[])',
    [
      textArray([...new Set(parcels.map((parcel) => parcel.lane))]),
      parcels.map((parcel) => parcel.seq),
    ],
  );
}

/** Lanes whose parcels are due or overdue. For a while no other sweep is given the same ones. */
export async function claimLanes(sql: Sql, sender: ServiceName, limit: number): Promise<string[]> {
  const claimed = await sql.query<{ lane: string }>(
    `UPDATE outbox SET retry_at = now() + interval '3 seconds'
     WHERE ctid = ANY (ARRAY(SELECT ctid FROM outbox WHERE sender = $1 AND retry_at <= now()
       ORDER BY retry_at LIMIT $2 FOR UPDATE SKIP LOCKED))
     RETURNING lane`,
    [sender, limit],
  );
  return claimed.map((row) => row.lane);
}

export async function measureOutbox(
  sql: Sql,
  sender: ServiceName,
): Promise<{ parcels: number; lagSeconds: number }> {
  const [row] = await sql.query<{ parcels: number; lagSeconds: number }>(
    `SELECT count(*) AS parcels,
       coalesce(extract(epoch FROM now() - min(stored_at)), 0) AS "lagSeconds"
     FROM outbox WHERE sender = $1`,
    [sender],
  );
  return row ?? { parcels: 0, lagSeconds: 0 };
}
