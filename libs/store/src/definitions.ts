import type { Binding, Resource } from '@millrace/contracts';
import { type DefinitionRow, entities } from './entities';
import type { Sql } from './sql/sql';
import { Statement, type Table } from './sql/statement';

export type DefinitionKind = DefinitionRow['kind'];
export type NewDefinition = Omit<DefinitionRow, 'seq'>;

/** A start event of the latest version of a process, which listens or keeps time. */
export interface TriggerRow {
  id: string;
  org_id: string;
  definition_id: string;
  element_id: string;
  topic: 'signal' | 'message' | 'record' | 'timer';
  name: string;
  /** JSON. */
  schedule: string | null;
  set_at: number;
  first_due_at: number | null;
}

export interface NewDeployment {
  id: string;
  orgId: string;
  at: number;
  actor: string;
  /** Of all that it holds, unchanged ones too. */
  definitionIds: string[];
  resources: Resource[];
  definitions: NewDefinition[];
  supersededIds: string[];
  triggers: TriggerRow[];
}

const resources: Table<{ deployment_id: string; name: string; content: string }> = {
  name: 'resources',
  columns: { deployment_id: 'text', name: 'text', content: 'text' },
};

const { seq, ...definitionColumns } = entities.definitions.columns;
const definitions: Table<NewDefinition> = { name: 'definitions', columns: definitionColumns };

const triggers: Table<TriggerRow> = {
  name: 'start_triggers',
  columns: {
    id: 'text',
    org_id: 'text',
    definition_id: 'text',
    element_id: 'text',
    topic: 'text',
    name: 'text',
    schedule: 'text',
    set_at: 'bigint',
    first_due_at: 'bigint',
  },
};

/** Deployments to one org take turns, so that their versions do not collide. */
export async function lockLatest(
  sql: Sql,
  orgId: string,
  keys: string[],
): Promise<DefinitionRow[]> {
  await sql.query('SELECT FROM orgs WHERE id = $1 FOR NO KEY UPDATE', [orgId]);
  return sql.query('SELECT * FROM definitions WHERE org_id = $1 AND key = ANY ($2) AND is_latest', [
    orgId,
    keys,
  ]);
}

export async function insertDeployment(sql: Sql, deployment: NewDeployment): Promise<void> {
  const { id, orgId, at, actor, definitionIds, supersededIds } = deployment;
  await sql.query(
    `WITH superseded AS (UPDATE definitions SET is_latest = false WHERE id = ANY ($6)),
       silenced AS (DELETE FROM start_triggers WHERE definition_id = ANY ($6))
     INSERT INTO deployments VALUES ($1, $2, $3, $4, $5)`,
    [id, orgId, at, actor, JSON.stringify(definitionIds), supersededIds],
  );
  const files = deployment.resources.map(({ name, text }) => ({
    deployment_id: id,
    name,
    content: text,
  }));
  await new Statement()
    .insert(resources, files)
    .insert(definitions, deployment.definitions)
    .insert(triggers, deployment.triggers)
    .run(sql);
}

export async function findDefinition(sql: Sql, id: string): Promise<DefinitionRow | undefined> {
  const [found] = await sql.query<DefinitionRow>('SELECT * FROM definitions WHERE id = $1', [id]);
  return found;
}

export async function findBoundId(
  sql: Sql,
  orgId: string,
  kind: DefinitionKind,
  binding: Binding,
): Promise<string | undefined> {
  const [found] = await sql.prepared<{ id: string }>(
    `SELECT id FROM definitions WHERE org_id = $1 AND kind = $2 AND key = $3
       AND ($4::numeric IS NULL OR version = $4)
       AND ($5::text IS NULL OR (SELECT definition_ids FROM deployments WHERE id =
         (SELECT deployment_id FROM definitions WHERE id = $5)) ? id)
     ORDER BY version DESC LIMIT 1`,
    [orgId, kind, binding.key, binding.version, binding.deployedWith],
  );
  return found?.id;
}

/** The definition's own file first, then those that it imports. */
export function readResources(sql: Sql, definition: DefinitionRow): Promise<Resource[]> {
  return sql.query(
    `SELECT name, content AS text FROM resources WHERE deployment_id = $1 AND name = ANY ($2)
     ORDER BY array_position($2, name)`,
    [definition.deployment_id, [definition.resource, ...definition.imports]],
  );
}
