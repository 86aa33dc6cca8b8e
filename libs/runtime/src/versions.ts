import { type Binding, ok, refuse, type Result } from '@millrace/contracts';

/** A version of a process or a decision. */
export interface Definition<Model> {
  id: string;
  key: string;
  version: number;
  resource: string;
  model: Model;
}

export interface Candidate<Model> extends Pick<Definition<Model>, 'key' | 'resource' | 'model'> {
  /** The text that it was compiled from. Without one it always counts as changed. */
  source?: string;
}

/** The versions of every process, or of every decision. */
export class Versions<Model> {
  private readonly byKey = new Map<string, Definition<Model>[]>();
  private readonly sources = new Map<string, string | undefined>();

  constructor(
    private readonly kind: 'process' | 'decision',
    private readonly newId: () => string,
  ) {}

  latest(key: string): Definition<Model> | undefined {
    return this.byKey.get(key)?.at(-1);
  }

  /** Gives the new version or, if nothing has changed, the latest. */
  add({ source, ...candidate }: Candidate<Model>): Definition<Model> {
    const { key } = candidate;
    const latest = this.latest(key);
    if (latest && source !== undefined && source === this.sources.get(key)) return latest;
    const versions = this.byKey.get(key) ?? [];
    const definition = { ...candidate, id: this.newId(), version: versions.length + 1 };
    this.byKey.set(key, [...versions, definition]);
    this.sources.set(key, source);
    return definition;
  }

  /** `among` narrows the choice to the ids of one deployment. */
  find({ key, version }: Binding, among?: ReadonlySet<string>): Result<Definition<Model>> {
    const found = this.byKey
      .get(key)
      ?.findLast(
        (each) => (version ?? each.version) === each.version && (!among || among.has(each.id)),
      );
    if (found) return ok(found);
    const ofVersion = version === undefined ? '' : ` of version ${version}`;
    const which = among ? ' in the deployment of its caller' : ofVersion;
    const message = `There is no ${this.kind} "${key}"${which}. Check the spelling, or deploy it.`;
    return refuse('notFound', `${this.kind.toUpperCase()}_NOT_FOUND`, message);
  }
}
