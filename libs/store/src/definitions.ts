import type { Binding, Dialect, Resource } from '@millrace/contracts';
import { type DefinitionRow, entities } from './entities';
import { EPOCH, type InEpoch } from './epoch';
import type { Sql } from './sql/sql';
import { Statement, type Table } from './sql/statement';

export type DefinitionKind = DefinitionRow['kind'];
export type NewDefinition = Omit<DefinitionRow, 'seq'>;

/**
 * A start event of the latest version of a process, which waits for a signal, a message, a record
 * or a timer.
 */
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
  /** For a timer with a date: identifies it across the versions of the process. */
  date_id: string | null;
  /** For a message: whether the process allows only one active instance for its key. */
  is_one_per_key: boolean;
}

export interface NewDeployment {
  id: string;
  orgId: string;
  at: number;
  actor: string;
  /** The ids of all the definitions in the deployment, including unchanged ones. */
  definitionIds: string[];
  resources: Resource[];
  definitions: NewDefinition[];
  /** Unchanged definitions whose version tag was not stored yet. */
  tagged: NewDefinition[];
  supersededIds: string[];
  triggers: TriggerRow[];
}

const resources: Table<{ deployment_id: string; name: string; content: string; dialect: Dialect }> =
  {
    name: 'resources',
    columns: { deployment_id: 'text', name: 'text', content: 'text', dialect: 'text' },
  };

const { seq, ...definitionColumns } = entities.definitions.columns;
const definitions: Table<NewDefinition> = { name: 'definitions', columns: definitionColumns };

export const triggers: Table<TriggerRow> = {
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
    date_id: 'text',
    is_one_per_key: 'boolean',
  },
};

export interface LatestDefinition extends DefinitionRow {
  isRetired: boolean;
  /** Above `version` if newer versions are retired. */
  highestVersion: number;
}

/**
 * Locks the org, so that concurrent deployments cannot assign the same version, and returns the
 * latest definitions with these keys.
 */
export async function lockLatest(
  sql: Sql,
  orgId: string,
  keys: string[],
): Promise<LatestDefinition[]> {
  await sql.query('SELECT FROM orgs WHERE id = $1 FOR NO KEY UPDATE', [orgId]);
  return sql.query(
    `SELECT *, retired_at IS NOT NULL AS "isRetired",
       (SELECT max(version) FROM definitions
        WHERE org_id = $1 AND kind = latest.kind AND key = latest.key) AS "highestVersion"
     FROM definitions AS latest WHERE org_id = $1 AND key = ANY ($2) AND is_latest`,
    [orgId, keys],
  );
}

export async function insertDeployment(sql: Sql, deployment: NewDeployment): Promise<void> {
  const { id, orgId, at, actor, definitionIds, supersededIds } = deployment;
  await sql.query(
    `WITH superseded AS (UPDATE definitions SET is_latest = false WHERE id = ANY ($6)),
       silenced AS (DELETE FROM start_triggers WHERE definition_id = ANY ($6))
     INSERT INTO deployments VALUES ($1, $2, $3, $4, $5)`,
    [id, orgId, at, actor, JSON.stringify(definitionIds), supersededIds],
  );
  for (const { id: taggedId, version_tag } of deployment.tagged) {
    await sql.query('UPDATE definitions SET version_tag = $2 WHERE id = $1', [
      taggedId,
      version_tag,
    ]);
  }
  const files = deployment.resources.map(({ name, text, dialect = 'millrace' }) => ({
    deployment_id: id,
    name,
    content: text,
    dialect,
  }));
  await new Statement()
    .insert(resources, files)
    .insert(definitions, deployment.definitions)
    .insert(triggers, deployment.triggers)
    .run(sql);
}

/** The definitions that a binding to this deployment can select. */
export function findDeployedWith(
  sql: Sql,
  deploymentId: string,
): Promise<Pick<DefinitionRow, 'id' | 'kind' | 'key'>[]> {
  return sql.query(
    `SELECT id, kind, key FROM definitions WHERE id = ANY (ARRAY(
       SELECT jsonb_array_elements_text(definition_ids) FROM deployments WHERE id = $1))`,
    [deploymentId],
  );
}

export async function findDefinition(sql: Sql, id: string): Promise<DefinitionRow | undefined> {
  const [found] = await sql.query<DefinitionRow>('SELECT * FROM definitions WHERE id = $1', [id]);
  return found;
}

/** What must be read each time that a definition is used, and cannot be cached. */
export interface Confirmation extends InEpoch {
  isRetired: boolean;
}

/** Returns the current epoch if the org has this definition, and otherwise undefined. */
export async function confirmDefinition(
  sql: Sql,
  orgId: string,
  kind: DefinitionKind,
  id: string,
): Promise<Confirmation | undefined> {
  const [found] = await sql.prepared<Confirmation>(
    `SELECT ${EPOCH} AS epoch, retired_at IS NOT NULL AS "isRetired"
     FROM definitions WHERE id = $1 AND org_id = $2 AND kind = $3`,
    [id, orgId, kind],
  );
  return found;
}

export type BoundDefinition = Pick<DefinitionRow, 'id' | 'version' | 'variable_names'> &
  Confirmation;

/** It finds a retired version only if the binding allows no other, or if all are retired. */
export async function findBound(
  sql: Sql,
  orgId: string,
  kind: DefinitionKind,
  binding: Binding,
): Promise<BoundDefinition | undefined> {
  const [found] = await sql.prepared<BoundDefinition>(
    `SELECT id, version, variable_names, ${EPOCH} AS epoch, retired_at IS NOT NULL AS "isRetired"
     FROM definitions WHERE org_id = $1 AND kind = $2 AND key = $3
       AND ($4::numeric IS NULL OR version = $4)
       AND ($6::text IS NULL OR version_tag = $6)
       AND ($5::text IS NULL OR (SELECT definition_ids FROM deployments WHERE id =
         (SELECT deployment_id FROM definitions WHERE id = $5)) ? id)
       AND (retired_at IS NULL OR is_latest OR $4 IS NOT NULL OR $5 IS NOT NULL)
     ORDER BY version DESC LIMIT 1`,
    [orgId, kind, binding.key, binding.version, binding.deployedWith, binding.versionTag],
  );
  return found;
}

/**
 * Stores the variable names, by decision key, for the decisions that were deployed in the same file
 * as this one.
 */
export async function storeVariableNames(
  sql: Sql,
  { org_id, deployment_id, resource }: DefinitionRow,
  names: ReadonlyMap<string, string[]>,
): Promise<void> {
  await sql.query(
    `UPDATE definitions SET variable_names = given.value FROM jsonb_each($4) AS given
     WHERE org_id = $1 AND kind = 'decision' AND definitions.key = given.key
       AND deployment_id = $2 AND resource = $3 AND variable_names IS NULL`,
    [org_id, deployment_id, resource, JSON.stringify(Object.fromEntries(names))],
  );
}

/** The size in bytes of what `readResources` returns. */
export async function measureResources(sql: Sql, definition: DefinitionRow): Promise<number> {
  const [found] = await sql.query<{ bytes: number | null }>(
    `SELECT sum(octet_length(content))::integer AS bytes FROM resources
     WHERE deployment_id = $1 AND name = ANY ($2)`,
    [definition.deployment_id, [definition.resource, ...definition.imports]],
  );
  return found?.bytes ?? 0;
}

/** The definition's own file first, then those that it imports. */
export function readResources(sql: Sql, definition: DefinitionRow): Promise<Resource[]> {
  return sql.query(
    `SELECT name, content AS text, dialect FROM resources
     WHERE deployment_id = $1 AND name = ANY ($2)
     ORDER BY array_position($2, name)`,
    [definition.deployment_id, [definition.resource, ...definition.imports]],
  );
}
