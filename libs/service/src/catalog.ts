import {
  type Binding,
  definitionNotFound,
  ok,
  type Resource,
  type Result,
} from '@millrace/contracts';
import {
  type DefinitionKind,
  type DefinitionRow,
  findBoundId,
  findDefinition,
  readResources,
  type Sql,
} from '@millrace/store';
import { LRUCache } from 'lru-cache';
import { sharedLookup } from './shared-lookup';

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
    if (deployed?.definition.org_id === orgId) return ok(deployed);
    return definitionNotFound(this.kind, { definitionId: id });
  }

  /** It asks the database each time, so that a deployment through any replica counts at once. */
  async byKey(orgId: string, binding: Binding): Promise<Result<Deployed<Model>>> {
    const question = { orgId, binding };
    const found = await this.lookUp(JSON.stringify(question), question);
    return found ? ok(await this.get(found)) : definitionNotFound(this.kind, binding);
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
