import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from '../system';

/** After a failure, the database is what shows where the work stopped. Each table becomes a file. */
export async function saveTables(databaseUrl: string, folder: string): Promise<void> {
  const tables = await sql(
    databaseUrl,
    "SELECT quote_ident(tablename) AS name FROM pg_tables WHERE schemaname = 'public'",
  );
  for (const { name } of tables) {
    const rows = await sql(databaseUrl, `SELECT to_json(each)::text AS line FROM ${name} AS each`);
    writeFileSync(join(folder, `${name}.jsonl`), rows.map((row) => `${row.line}\n`).join(''));
  }
}
