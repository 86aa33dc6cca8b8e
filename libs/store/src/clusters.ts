import type { ClusterRow, MemberRow } from './entities';
import type { Sql } from './sql/sql';

export async function findOpenCluster(
  sql: Sql,
  orgId: string,
  group: string,
): Promise<string | undefined> {
  const text = 'SELECT id FROM clusters WHERE org_id = $1 AND group_key = $2 AND is_open';
  const [cluster] = await sql.query<{ id: string }>(text, [orgId, group]);
  return cluster?.id;
}

export async function findCluster(
  sql: Sql,
  orgId: string,
  id: string,
): Promise<ClusterRow | undefined> {
  const text = 'SELECT * FROM clusters WHERE org_id = $1 AND id = $2';
  const [cluster] = await sql.query<ClusterRow>(text, [orgId, id]);
  return cluster;
}

/** The cluster of each of these members that is in one. */
export async function findClustersOf(sql: Sql, memberIds: string[]): Promise<Map<string, string>> {
  const text = 'SELECT * FROM cluster_members WHERE id = ANY ($1)';
  const members = await sql.query<MemberRow>(text, [memberIds]);
  return new Map(members.map((member) => [member.id, member.cluster_id]));
}

/** In order of arrival. */
export function findMembers(sql: Sql, clusterIds: string[]): Promise<MemberRow[]> {
  const text = 'SELECT * FROM cluster_members WHERE cluster_id = ANY ($1) ORDER BY seq';
  return sql.query(text, [clusterIds]);
}
