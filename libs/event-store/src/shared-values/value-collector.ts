import { createHash } from 'node:crypto';
import { parsedSizeOf } from '@millrace/capacity';
import type { Json, SharedVariables, Variables } from '@millrace/contracts';
import type { SharedValueRow } from '@millrace/store';

/** A shorter value costs less to repeat than to look up. */
const SHARED_FROM_LENGTH = 2048;

export interface SelectedVariables {
  variables: Variables;
  sharedVariables?: SharedVariables;
}

/** Collects the distinct large values in the messages of one command. */
export class ValueCollector {
  /** The requests of a fan-out hold the same objects, so each is serialised only once. */
  private readonly hashes = new Map<Json, string | undefined>();
  private readonly rowsByHash = new Map<string, SharedValueRow>();

  constructor(
    private readonly orgId: string,
    private readonly streamId: string,
  ) {}

  get rows(): SharedValueRow[] {
    return [...this.rowsByHash.values()];
  }

  /** Returns the variables with these names. Large values are replaced with references. */
  select(visible: Variables, names: readonly string[]): SelectedVariables {
    const small: [string, Json][] = [];
    const shared: [string, string][] = [];
    for (const name of names) {
      const value = Object.hasOwn(visible, name) ? visible[name] : undefined;
      if (value === undefined) continue;
      if (!this.hashes.has(value)) this.hashes.set(value, this.collect(value));
      const hash = this.hashes.get(value);
      if (hash === undefined) small.push([name, value]);
      else shared.push([name, hash]);
    }
    return {
      variables: Object.fromEntries(small),
      sharedVariables: shared.length > 0 ? Object.fromEntries(shared) : undefined,
    };
  }

  private collect(value: Json): string | undefined {
    const content = JSON.stringify(value);
    if (content.length < SHARED_FROM_LENGTH) return undefined;
    const hash = createHash('sha256').update(content).digest('base64url');
    const bytes = parsedSizeOf(content);
    this.rowsByHash.set(hash, {
      stream_id: this.streamId,
      hash,
      org_id: this.orgId,
      bytes,
      content,
    });
    return hash;
  }
}
