import type { KeyRow, OrgRow } from './entities';
import type { Sql } from './sql/sql';

export async function findOrg(sql: Sql, id: string): Promise<OrgRow | undefined> {
  const [org] = await sql.query<OrgRow>('SELECT * FROM orgs WHERE id = $1', [id]);
  return org;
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

export async function findKey(sql: Sql, hash: string): Promise<KeyRow | undefined> {
  const [key] = await sql.query<KeyRow>('SELECT * FROM api_keys WHERE hash = $1', [hash]);
  return key;
}

/** Says whether there was one. */
export async function deleteKey(sql: Sql, orgId: string, id: string): Promise<boolean> {
  const text = 'DELETE FROM api_keys WHERE org_id = $1 AND id = $2 RETURNING 1';
  return (await sql.query(text, [orgId, id])).length > 0;
}
