import { type Binding, definitionNotFound, ok, type Result } from '@millrace/contracts';
import { planVersion, selectVersion } from '@millrace/deployment';

/** A version of a process or a decision. */
export interface Definition<Model> {
  id: string;
  key: string;
  version: number;
  versionTag: string | null;
  resource: string;
  digest: string | undefined;
  model: Model;
}

/** The versions of every process, or of every decision. */
export class Versions<Model extends { versionTag: string | null }> {
  private readonly byKey = new Map<string, Definition<Model>[]>();

  constructor(
    private readonly kind: 'process' | 'decision',
    private readonly newId: () => string,
    private readonly deploymentOf: (definitionId: string) => ReadonlySet<string> | undefined,
  ) {}

  /** The id of the latest version, if it has this digest. */
  unchangedId(key: string, digest: string | undefined): string | undefined {
    const plan = planVersion(this.byKey.get(key)?.at(-1), digest);
    return plan.isNew ? undefined : plan.unchanged.id;
  }

  /** Returns the new version, or the latest one if the model is unchanged and not rebound. */
  add(
    { key, resource, model }: Pick<Definition<Model>, 'key' | 'resource' | 'model'>,
    digest: string | undefined,
    isRebound = false,
  ): Definition<Model> {
    const versions = this.byKey.get(key) ?? [];
    const plan = planVersion(versions.at(-1), isRebound ? undefined : digest);
    if (!plan.isNew) return plan.unchanged;
    const { versionTag } = model;
    const definition = {
      key,
      resource,
      model,
      digest,
      versionTag,
      id: this.newId(),
      version: plan.version,
    };
    this.byKey.set(key, [...versions, definition]);
    return definition;
  }

  find(binding: Binding): Result<Definition<Model>> {
    const found = selectVersion(this.byKey.get(binding.key) ?? [], binding, this.deploymentOf);
    return found ? ok(found) : definitionNotFound(this.kind, binding);
  }
}
