import { memoryLimits, sharedLookup } from '@millrace/capacity';
import { type Binding, definitionNotFound, ok, refuse, type Result } from '@millrace/contracts';
import {
  type Confirmation,
  confirmDefinition,
  type DefinitionKind,
  type DefinitionRow,
  findBound,
  findDefinition,
  type Sql,
} from '@millrace/store';
import { truncate } from '@millrace/text';
import { LRUCache } from 'lru-cache';
import type { Sized } from './compilation';
import { type Compile, compileStored, UnusableDefinition } from './stored-models';

export interface Deployed<Model> {
  definition: DefinitionRow;
  model: Model;
}

/** The models of one file, by key. */
type Models<Model> = ReadonlyMap<string, Model>;
type CompiledFile<Model> = Result<Sized<Models<Model>>>;

const BYTES_PER_ENTRY = 2048;
const MAX_REASON_LENGTH = 500;

/**
 * A larger file is counted as this much. So it stays cached beside the ordinary ones, instead of
 * being compiled at each use, and the cache never holds two such files.
 */
const MAX_BYTES_COUNTED = Math.floor(memoryLimits.modelCache * 0.75);

/**
 * Caches compiled processes or decisions. A definition never changes, but which one is the latest
 * does.
 */
export class Catalog<Model> {
  private readonly definitions = new LRUCache<string, DefinitionRow>({
    maxSize: memoryLimits.smallCache,
    sizeCalculation: (row) => BYTES_PER_ENTRY + JSON.stringify(row).length,
    ignoreFetchAbort: true,
    fetchMethod: (id) => findDefinition(this.sql, id),
  });

  private readonly files = new LRUCache<string, CompiledFile<Model>, DefinitionRow>({
    maxSize: memoryLimits.modelCache,
    sizeCalculation: (file) =>
      Math.min(BYTES_PER_ENTRY + (file.ok ? file.value.bytes : 0), MAX_BYTES_COUNTED),
    ignoreFetchAbort: true,
    fetchMethod: (_key, _stale, { context }) => this.load(context),
  });

  private readonly lookUpId = sharedLookup(({ orgId, id }: { orgId: string; id: string }) =>
    confirmDefinition(this.sql, orgId, this.kind, id),
  );

  private readonly lookUpKey = sharedLookup(
    ({ orgId, binding }: { orgId: string; binding: Binding }) =>
      findBound(this.sql, orgId, this.kind, binding),
  );

  constructor(
    private readonly kind: DefinitionKind,
    private readonly sql: Sql,
    private readonly compile: Compile<Models<Model>>,
  ) {}

  /** The model, if it is compiled already. */
  peek(id: string): Model | undefined {
    const definition = this.definitions.get(id);
    const file = definition && this.files.get(fileKeyOf(definition));
    return definition && file?.ok ? file.value.value.get(definition.key) : undefined;
  }

  /** For an id that comes from the log, and so must exist. Throws `UnusableDefinition` if not. */
  async get(id: string): Promise<Deployed<Model>> {
    const definition = this.definitions.get(id) ?? (await this.definitions.fetch(id));
    if (definition?.kind !== this.kind) {
      throw new UnusableDefinition(`The definition ${id} is missing`);
    }
    const key = fileKeyOf(definition);
    const file = this.files.get(key) ?? (await this.files.forceFetch(key, { context: definition }));
    const model = file.ok ? file.value.value.get(definition.key) : undefined;
    if (model) return { definition, model };
    const reason = file.ok ? 'its file does not hold it' : file.problem.message;
    throw new UnusableDefinition(`The stored definition ${id} does not compile: ${reason}`);
  }

  /** It asks the database each time, because a restore may have removed the definition. */
  async byId(orgId: string, id: string): Promise<Result<Deployed<Model> & Confirmation>> {
    const query = { orgId, id };
    const found = await this.lookUpId(JSON.stringify(query), query);
    if (!found) return definitionNotFound(this.kind, { definitionId: id });
    return ok({ epoch: found.epoch, isRetired: found.isRetired, ...(await this.get(id)) });
  }

  /**
   * Queries the database each time, so that a deployment through any replica takes effect at once.
   */
  async byKey(orgId: string, binding: Binding): Promise<Result<Deployed<Model> & Confirmation>> {
    const query = { orgId, binding };
    const found = await this.lookUpKey(JSON.stringify(query), query);
    if (!found) return definitionNotFound(this.kind, binding);
    return ok({ epoch: found.epoch, isRetired: found.isRetired, ...(await this.get(found.id)) });
  }

  /** A refusal is cached too, without its list of faults, so that the work is not repeated. */
  private async load(definition: DefinitionRow): Promise<CompiledFile<Model>> {
    const file = await compileStored(this.sql, definition, this.compile);
    if (file.ok) return file;
    const { kind, code, message } = file.problem;
    return refuse(kind, code, truncate(message, MAX_REASON_LENGTH));
  }
}

function fileKeyOf({ deployment_id, resource }: DefinitionRow): string {
  return `${deployment_id} ${resource}`;
}
