import { sharedLookup } from '@millrace/capacity';
import { compileStored } from '@millrace/catalog';
import type { Binding } from '@millrace/contracts';
import { decisionsOfFile } from '@millrace/deployment';
import { findBound, findDefinition, type Sql, storeVariableNames } from '@millrace/store';
import { variableNamesOf } from './variable-names';

export interface DecisionVersion {
  version: number;
  /** Undefined if the stored model does not compile in this process. */
  variableNames: string[] | undefined;
}

/**
 * Finds the version that a binding currently selects, and the variables that this version reads.
 */
export class DecisionVersions {
  private readonly computing = new Map<string, Promise<string[] | undefined>>();

  private readonly lookUp = sharedLookup(
    ({ orgId, binding }: { orgId: string; binding: Binding }) =>
      findBound(this.sql, orgId, 'decision', binding),
  );

  constructor(private readonly sql: Sql) {}

  async find(orgId: string, binding: Binding): Promise<DecisionVersion | undefined> {
    const query = { orgId, binding };
    const found = await this.lookUp(JSON.stringify(query), query);
    if (!found) return undefined;
    const variableNames = found.variable_names ?? (await this.computeOnce(found.id));
    return { version: found.version, variableNames };
  }

  private computeOnce(id: string): Promise<string[] | undefined> {
    const names =
      this.computing.get(id) ?? this.compute(id).finally(() => this.computing.delete(id));
    this.computing.set(id, names);
    return names;
  }

  /** 0.1.0 stored no variable names. This computes and stores them for all decisions of the file. */
  private async compute(id: string): Promise<string[] | undefined> {
    const definition = await findDefinition(this.sql, id);
    if (!definition) return undefined;
    if (definition.variable_names) return definition.variable_names;
    const file = await compileStored(this.sql, definition, decisionsOfFile);
    if (!file.ok) return undefined;
    const decisions = file.value.value;
    const wanted = decisions.get(definition.key);
    if (!wanted) return undefined;
    const names = await variableNamesOf(new Set([wanted, ...decisions.values()]));
    await storeVariableNames(this.sql, definition, names);
    return names.get(definition.key);
  }
}
