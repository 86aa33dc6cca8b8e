import { In } from 'typeorm';
import type { Database } from './database';
import { type ClusterRow, entities, type MemberRow } from './entities';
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

export function findCluster(
  database: Database,
  orgId: string,
  id: string,
): Promise<ClusterRow | undefined> {
  return database.findOneBy(entities.clusters, { org_id: orgId, id });
}

/** Returns the cluster id for each of these members that is in a cluster. */
export async function findClustersOf(sql: Sql, memberIds: string[]): Promise<Map<string, string>> {
  const text = 'SELECT * FROM cluster_members WHERE id = ANY ($1)';
  const members = await sql.query<MemberRow>(text, [memberIds]);
  return new Map(members.map((member) => [member.id, member.cluster_id]));
}

/** In order of arrival. */
export function findMembers(database: Database, clusterIds: string[]): Promise<MemberRow[]> {
  return database.withRepository(entities.members, (members) =>
    members.find({ where: { cluster_id: In(clusterIds) }, order: { seq: 'ASC' } }),
  );
}
