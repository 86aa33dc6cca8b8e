import { type Binding, definitionNotFound, ok, type Result } from '@millrace/contracts';

/** A version of a process or a decision. */
export interface Definition<Model> {
  id: string;
  key: string;
  version: number;
  resource: string;
  model: Model;
}

/** The versions of every process, or of every decision. */
export class Versions<Model> {
  private readonly byKey = new Map<string, Definition<Model>[]>();
  private readonly digests = new Map<string, string | undefined>();

  constructor(
    private readonly kind: 'process' | 'decision',
    private readonly newId: () => string,
  ) {}

  /** Gives the new version or, if the digest is that of the latest, that one. */
  add(
    { key, resource, model }: Omit<Definition<Model>, 'id' | 'version'>,
    digest: string | undefined,
  ): Definition<Model> {
    const versions = this.byKey.get(key) ?? [];
    const latest = versions.at(-1);
    if (latest && digest !== undefined && digest === this.digests.get(key)) return latest;
    const definition = { key, resource, model, id: this.newId(), version: versions.length + 1 };
    this.byKey.set(key, [...versions, definition]);
    this.digests.set(key, digest);
    return definition;
  }

  /** `among` narrows the choice to the ids of one deployment. */
  find(binding: Binding, among?: ReadonlySet<string>): Result<Definition<Model>> {
    const isMeant = ({ id, version }: Definition<Model>): boolean =>
      version === (binding.version ?? version) && (!among || among.has(id));
    const found = this.byKey.get(binding.key)?.findLast(isMeant);
    return found ? ok(found) : definitionNotFound(this.kind, binding);
  }
}
