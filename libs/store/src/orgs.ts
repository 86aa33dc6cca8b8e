import type { Database } from './database';
import { entities, type KeyRow, type OrgRow } from './entities';
import type { Sql } from './sql/sql';

export function findOrg(database: Database, id: string): Promise<OrgRow | undefined> {
  return database.findOneBy(entities.orgs, { id });
}

/** Undefined if the id is taken. */
export async function insertOrg(sql: Sql, org: Omit<OrgRow, 'seq'>): Promise<OrgRow | undefined> {
  const [inserted] = await sql.query<OrgRow>(
    `INSERT INTO orgs (id, name, clock_start) VALUES ($1, $2, $3)
     ON CONFLICT DO NOTHING RETURNING *`,
    [org.id, org.name, org.clock_start],
  );
  return inserted;
}

export async function insertKey(sql: Sql, key: Omit<KeyRow, 'seq'>): Promise<void> {
  await sql.query(
    `INSERT INTO api_keys (id, org_id, role, name, hash, created_at)
     VALUES ($1, $2, $3, $4, $5, $6)`,
    [key.id, key.org_id, key.role, key.name, key.hash, key.created_at],
  );
}

export function findKey(database: Database, hash: string): Promise<KeyRow | undefined> {
  return database.findOneBy(entities.keys, { hash });
}

/** Returns whether the key existed. */
export async function deleteKey(database: Database, orgId: string, id: string): Promise<boolean> {
  const { affected } = await database.withRepository(entities.keys, (keys) =>
    keys.delete({ org_id: orgId, id }),
  );
  return Boolean(affected);
}
