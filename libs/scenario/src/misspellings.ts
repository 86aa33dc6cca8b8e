import type { Model } from './coverage';
import type { Expectation } from './format';

/** An id that no model has would have passed 0 times, and have no clusters, whatever happened. */
export function misspellingsIn(expectation: Expectation, models: readonly Model[]): string[] {
  const { passed = {}, batches = {}, instances = {} } = expectation;
  const elements = new Set(models.flatMap((model) => model.elements).map(({ id }) => id));
  const processes = new Set(models.map(({ processKey }) => processKey));
  const unknown = (what: string, known: Set<string>, named: object): string[] =>
    Object.keys(named)
      .filter((id) => !known.has(id))
      .map((id) => `No model of this scenario has the ${what} "${id}". Correct the id.`);
  return [
    ...unknown('element', elements, { ...passed, ...batches }),
    ...unknown('process', processes, instances),
  ];
}
