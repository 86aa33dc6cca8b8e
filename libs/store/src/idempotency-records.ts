import type { Caller } from '@millrace/contracts';
import type { Sql } from './sql/sql';
import type { Table } from './sql/statement';
import { arrayAt, textArray } from './sql/text-array';

/** The answer to a call that takes effect once. It is committed together with the effect. */
export interface IdempotencyRecord {
  id: string;
  fingerprint: string | null;
  answer: string;
}

export const idempotencyRecords: Table<IdempotencyRecord> = {
  name: 'receipts',
  columns: { id: 'text', fingerprint: 'text', answer: 'text' },
};

/** How long a repeated call is recognised. */
export const RETENTION = '7 days';

export async function readIdempotencyRecords(
  sql: Sql,
  callers: Caller[],
): Promise<Map<string, IdempotencyRecord>> {
  const ids = callers.flatMap((caller) => caller.once?.id ?? []);
  if (ids.length === 0) return new Map();
  const found = await sql.prepared<IdempotencyRecord>(
    `SELECT id, fingerprint, answer FROM receipts WHERE id = ANY (${arrayAt(1)})`,
    [textArray(ids)],
  );
  return new Map(found.map((record) => [record.id, record]));
}

/** Deletes one page of expired records, and returns whether more may be left. */
export async function deleteOldIdempotencyRecords(sql: Sql): Promise<boolean> {
  const page = 5000;
  const deleted = await sql.query(
    `DELETE FROM receipts WHERE id IN (SELECT id FROM receipts
       WHERE stored_at < now() - $1::interval LIMIT $2 FOR UPDATE SKIP LOCKED) RETURNING 1`,
    [RETENTION, page],
  );
  return deleted.length === page;
}

/**
 * For a call whose effect was undone before it was answered, so that a retry does the work again.
 */
export async function deleteIdempotencyRecord(sql: Sql, { once }: Caller): Promise<void> {
  if (once) await sql.query('DELETE FROM receipts WHERE id = $1', [once.id]);
}
