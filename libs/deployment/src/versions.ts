import type { Binding } from '@millrace/contracts';

export interface Version {
  id: string;
  version: number;
  /** Undefined for a model that was deployed without its source. */
  digest: string | undefined;
  isRetired?: boolean;
  /** The highest version of its key, if that can be another one. */
  highestVersion?: number;
}

export type VersionPlan<Latest> =
  | { isNew: false; unchanged: Latest }
  /** The start triggers of the superseded version are removed, and those of the new one are set. */
  | { isNew: true; version: number; superseded: Latest | undefined };

/** A model whose files have not changed keeps its version, and its start timers keep running. */
export function planVersion<Latest extends Version>(
  latest: Latest | undefined,
  digest: string | undefined,
): VersionPlan<Latest> {
  if (latest && !latest.isRetired && digest !== undefined && digest === latest.digest) {
    return { isNew: false, unchanged: latest };
  }
  return {
    isNew: true,
    version: (latest?.highestVersion ?? latest?.version ?? 0) + 1,
    superseded: latest,
  };
}

/**
 * The latest of a key's `versions`, given oldest first, that the binding allows. `deploymentOf`
 * gives the ids of all definitions, new or unchanged, in the deployment that created a definition.
 *
 * `findBound` in libs/store applies the same conditions in SQL, so that a start needs one query.
 */
export function selectVersion<Stored extends Version & { versionTag: string | null }>(
  versions: readonly Stored[],
  { version, versionTag, deployedWith }: Binding,
  deploymentOf: (definitionId: string) => ReadonlySet<string> | undefined,
): Stored | undefined {
  return versions.findLast(
    (each) =>
      (version === undefined || each.version === version) &&
      (versionTag === undefined || each.versionTag === versionTag) &&
      (deployedWith === undefined || deploymentOf(deployedWith)?.has(each.id)),
  );
}
