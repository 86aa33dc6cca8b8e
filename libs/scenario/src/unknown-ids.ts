import type { Model } from './coverage';
import type { Expectation } from './format';

/** Finds expected ids that no model has. An expectation of 0 for such an id could never fail. */
export function unknownIdsIn(expectation: Expectation, models: readonly Model[]): string[] {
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
