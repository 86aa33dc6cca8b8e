import type { Resource, Result, Steps } from '@millrace/contracts';
import { type DefinitionRow, measureResources, readResources, type Sql } from '@millrace/store';
import { compilationLimits, compileInSlices, type Sized, withRoomToCompile } from './compilation';

const MAX_WAIT_MS = 60_000;

/** The definition is missing or does not compile. Unlike an outage, trying again does not help. */
export class UnusableDefinition extends Error {}

/** Compiles a definition's file, which is the first resource, with the files that it imports. */
export type Compile<T> = (resources: Resource[]) => Steps<Result<T>>;

/**
 * Returns a refusal if the model itself is faulty. Throws if the database or this process is
 * temporarily unable to compile it.
 */
export async function compileStored<T>(
  sql: Sql,
  definition: DefinitionRow,
  compile: Compile<T>,
): Promise<Result<Sized<T>>> {
  const sourceBytes = await measureResources(sql, definition);
  const compiled = await withRoomToCompile(sourceBytes, MAX_WAIT_MS, async () => {
    const resources = await readResources(sql, definition);
    if (resources.length === 0) {
      throw new UnusableDefinition(`The file of the definition ${definition.id} is missing`);
    }
    return compileInSlices(compile(resources), compilationLimits.storedModel);
  });
  if (!compiled.ok && compiled.problem.kind === 'overloaded') {
    throw new Error(`There was no room in time to compile the definition ${definition.id}`);
  }
  return compiled;
}
