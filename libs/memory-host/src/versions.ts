import { type Binding, definitionNotFound, ok, type Result } from '@millrace/contracts';
import { planVersion, selectVersion } from '@millrace/deployment';

/** A version of a process or a decision. */
export interface Definition<Model> {
  id: string;
  key: string;
  version: number;
  resource: string;
  digest: string | undefined;
  model: Model;
}

/** The versions of every process, or of every decision. */
export class Versions<Model> {
  private readonly byKey = new Map<string, Definition<Model>[]>();

  constructor(
    private readonly kind: 'process' | 'decision',
    private readonly newId: () => string,
    private readonly deploymentOf: (definitionId: string) => ReadonlySet<string> | undefined,
  ) {}

  /** Returns the new version, or the latest one if the model is unchanged. */
  add(
    { key, resource, model }: Pick<Definition<Model>, 'key' | 'resource' | 'model'>,
    digest: string | undefined,
  ): Definition<Model> {
    const versions = this.byKey.get(key) ?? [];
    const plan = planVersion(versions.at(-1), digest);
    if (!plan.isNew) return plan.unchanged;
    const definition = { key, resource, model, digest, id: this.newId(), version: plan.version };
    this.byKey.set(key, [...versions, definition]);
    return definition;
  }

  find(binding: Binding): Result<Definition<Model>> {
    const found = selectVersion(this.byKey.get(binding.key) ?? [], binding, this.deploymentOf);
    return found ? ok(found) : definitionNotFound(this.kind, binding);
  }
}
