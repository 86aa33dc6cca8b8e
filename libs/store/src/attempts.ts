/** Marks of work that has started. A mark that remains shows that the work never finished. */
import type { Sql } from './sql/sql';

/** Work that is this late has probably been tried before, and is sent as a redelivery. */
export const OVERDUE_MS = 5000;

/**
 * Marks the ids, and returns those that already had a mark. They are sorted, so that two writers
 * cannot deadlock.
 */
export async function markAttempts(sql: Sql, ids: string[]): Promise<string[]> {
  const marked = await sql.query<{ id: string }>(
    `INSERT INTO attempts (id, count) SELECT id, 1 FROM unnest($1::text[]) AS id ORDER BY id
     ON CONFLICT DO NOTHING RETURNING id`,
    [ids],
  );
  const fresh = new Set(marked.map(({ id }) => id));
  return ids.filter((id) => !fresh.has(id));
}

/** Counts an attempt, and returns its number. */
export async function countAttempt(sql: Sql, id: string): Promise<number> {
  const [attempt] = await sql.query<{ count: number }>(
    `INSERT INTO attempts (id, count) VALUES ($1, 1)
     ON CONFLICT (id) DO UPDATE SET count = attempts.count + 1, started_at = now() RETURNING count`,
    [id],
  );
  return attempt?.count ?? 1;
}

export async function clearAttempts(sql: Sql, ids: string[]): Promise<void> {
  await sql.query('DELETE FROM attempts WHERE id = ANY ($1)', [ids]);
}

/** Removes the marks left by work that was interrupted once, and then done without a mark. */
export async function forgetOldAttempts(sql: Sql): Promise<void> {
  await sql.query("DELETE FROM attempts WHERE started_at < now() - interval '1 day'");
}
