import { type api, type Binding, ok, refuse, type Result } from '@millrace/contracts';
import {
  type Database,
  entities,
  findPage,
  type DefinitionKind,
  type DefinitionRow,
  findBoundId,
  findDefinition,
  readResources,
  type Resource,
  type Sql,
} from '@millrace/store';
import { LRUCache } from 'lru-cache';
import { isoTime } from './ids';
import { sharedLookup } from './keyed-batcher';

export interface Deployed<Model> {
  definition: DefinitionRow;
  model: Model;
}

/** Deployed processes or decisions, compiled once. A definition never changes; "latest" does. */
export class Catalog<Model> {
  private readonly cache = new LRUCache<string, Deployed<Model>>({
    max: 2000,
    ignoreFetchAbort: true,
    fetchMethod: (id) => this.load(id),
  });

  private readonly lookUp = sharedLookup(
    ({ orgId, binding }: { orgId: string; binding: Binding }) =>
      findBoundId(this.sql, orgId, this.kind, binding),
  );

  constructor(
    private readonly kind: DefinitionKind,
    private readonly sql: Sql,
    private readonly compile: (resources: Resource[], key: string) => Result<Model | undefined>,
  ) {}

  /** For an id that comes from the log, and so must exist. */
  async get(id: string): Promise<Deployed<Model>> {
    const deployed = this.cache.get(id) ?? (await this.cache.fetch(id));
    if (!deployed) throw new Error(`The definition ${id} is missing`);
    return deployed;
  }

  async byId(orgId: string, id: string): Promise<Result<Deployed<Model>>> {
    const deployed = await this.cache.fetch(id);
    return deployed?.definition.org_id === orgId
      ? ok(deployed)
      : this.unknown(`with the id "${id}"`);
  }

  /** It asks the database each time, so that a deployment through any replica counts at once. */
  async byKey(orgId: string, binding: Binding): Promise<Result<Deployed<Model>>> {
    const { key, version, deployedWith } = binding;
    const found = await this.lookUp(`${orgId} ${version} ${deployedWith} ${key}`, {
      orgId,
      binding,
    });
    if (found) return ok(await this.get(found));
    if (deployedWith) return this.unknown(`"${key}" in the deployment of its caller`);
    return this.unknown(version === undefined ? `"${key}"` : `"${key}" of version ${version}`);
  }

  private unknown(which: string): Result<never> {
    const message = `There is no ${this.kind} ${which}. Check the spelling and the org, or deploy it.`;
    return refuse('notFound', `${this.kind.toUpperCase()}_NOT_FOUND`, message);
  }

  private async load(id: string): Promise<Deployed<Model> | undefined> {
    const definition = await findDefinition(this.sql, id);
    if (definition?.kind !== this.kind) return undefined;
    const model = this.compile(await readResources(this.sql, definition), definition.key);
    if (model.ok && model.value) return { definition, model: model.value };
    const reason = model.ok ? 'its file does not hold it' : model.problem.message;
    throw new Error(`The stored definition ${id} does not compile: ${reason}`);
  }
}

export function showDefinition(row: Omit<DefinitionRow, 'seq'>): api.Definition {
  const { id, key, version, name, version_tag, resource, deployment_id } = row;
  return {
    id,
    key,
    version,
    name,
    version_tag,
    resource,
    deployment_id,
    deployed_at: isoTime(row.deployed_at),
  };
}

export function findDefinitions(
  database: Database,
  orgId: string,
  kind: DefinitionKind,
  filter: api.DefinitionFilter,
): Promise<Result<api.List<DefinitionRow>>> {
  const equal = { org_id: orgId, kind, key: filter.key, is_latest: filter.latest || undefined };
  return findPage(database, entities.definitions, { equal }, filter);
}
