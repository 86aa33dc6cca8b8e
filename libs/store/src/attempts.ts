/** Marks of work that has begun. A mark that stays shows that the work never came to an end. */
import type { Sql } from './sql/sql';

/** Work that is this late has probably been tried before, and is sent as a redelivery. */
export const OVERDUE_MS = 5000;

/** Gives those of the ids that had a mark already. Sorted, so that two writers cannot deadlock. */
export async function markAttempts(sql: Sql, ids: string[]): Promise<string[]> {
  const marked = await sql.query<{ id: string }>(
    `INSERT INTO attempts (id, count) SELECT id, 1 FROM unnest($1::text[]) AS id ORDER BY id
     ON CONFLICT DO NOTHING RETURNING id`,
    [ids],
  );
  const fresh = new Set(marked.map(({ id }) => id));
  return ids.filter((id) => !fresh.has(id));
}

/** Gives the number of this attempt. */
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

/** Work that was cut short once, and was then done without a mark, leaves its mark behind. */
export async function forgetOldAttempts(sql: Sql): Promise<void> {
  await sql.query("DELETE FROM attempts WHERE started_at < now() - interval '1 day'");
}
