import type { StreamEvent } from './stream';

/** The union of the events in a map of old shapes by type and version. */
export type OldEvent<Old> = {
  [Type in keyof Old]: {
    [Version in keyof Old[Type]]: { type: Type; v: Version } & Old[Type][Version];
  }[keyof Old[Type]];
}[keyof Old];

/** For each event type of a stream: the version to write, and an applier for every version. */
export class VersionTable<Type extends string, Applier> {
  /** The applier of version 1 comes first, and that of the current version last. */
  private readonly appliers = new Map<string, Applier[]>();

  /** Throws unless `oldAppliers` has exactly the versions before each type's current one. */
  constructor(
    currentVersions: Readonly<Record<Type, number>>,
    currentApplierOf: (type: Type) => Applier,
    oldAppliers: Partial<Record<Type, Record<number, Applier>>>,
  ) {
    for (const type of Object.keys(currentVersions) as Type[]) {
      const current = currentVersions[type];
      const old = Object.entries<Applier>(oldAppliers[type] ?? {});
      const hasGap = old.some(([version], index) => Number(version) !== index + 1);
      if (hasGap || old.length !== current - 1) {
        throw new Error(
          `${type} is at version ${current}, and needs one applier for each earlier version.`,
        );
      }
      this.appliers.set(type, [...old.map(([, applier]) => applier), currentApplierOf(type)]);
    }
  }

  versionOf(type: Type): number {
    return this.appliers.get(type)?.length ?? 0;
  }

  /** Undefined for a type or version that this release does not know. */
  applierOf({ type, v }: StreamEvent): Applier | undefined {
    return this.appliers.get(type)?.[v - 1];
  }
}
