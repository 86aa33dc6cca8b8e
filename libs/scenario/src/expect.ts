import type { InstanceNames } from './instance-names';
import type { Driver, InstanceView } from './driver';
import type { Expectation, StepOf, Values } from './format';
import {
  fieldOf,
  type Mismatch,
  mismatches,
  formatPair,
  toApiValues,
  toStoredValues,
} from './values';

/** One thing that is not as expected. Both sides are JSON text, or "nothing". */
export interface Difference {
  key: string;
  expected: string;
  actual: string;
}

export interface Findings {
  differences: Difference[];
  /** Context that may explain the differences. */
  notes: string[];
}

export async function check(
  driver: Driver,
  instanceNames: InstanceNames,
  step: StepOf<'expect'>,
): Promise<Findings> {
  const { instances, batches, ...ofInstance } = step.expect;
  const found: Mismatch[] = [];
  const notes: string[] = [];
  if (instances) found.push(...(await checkInstances(driver, instances)));
  if (batches) found.push(...(await checkBatches(driver, batches)));
  if (Object.keys(ofInstance).length > 0) {
    const id = await instanceNames.find(step.in);
    const view = await driver.instance(id);
    found.push(...checkView(ofInstance, view), ...(await checkHistory(driver, id, ofInstance)));
    notes.push(...describe(view));
  }
  const differences = found.map(({ path, expected, actual }) => ({
    key: path,
    ...formatPair(expected, actual),
  }));
  return { differences, notes };
}

/** Describes where an instance waits, and its incidents. */
export function describe({ state, waitingAt, incidents }: InstanceView): string[] {
  const where = waitingAt.length > 0 ? `, waiting at ${waitingAt.join(', ')}` : '';
  return [
    `The instance is ${state}${where}.`,
    ...incidents.map(({ elementId, message }) => `Incident at ${elementId}: ${message}`),
  ];
}

function checkView(expected: Expectation, view: InstanceView): Mismatch[] {
  const { state, waitingAt, incidents, variables } = expected;
  const incidentsAt = view.incidents.map(({ elementId }) => elementId);
  return [
    ...(state ? whole('state', state, view.state) : []),
    ...(waitingAt ? whole('waitingAt', waitingAt.toSorted(), view.waitingAt.toSorted()) : []),
    ...(incidents ? whole('incidents', incidents.toSorted(), incidentsAt.toSorted()) : []),
    ...(variables ? checkVariables(variables, view.variables) : []),
  ];
}

function checkVariables(expected: Values, actual: Values): Mismatch[] {
  return Object.entries(toApiValues(toStoredValues(expected))).flatMap(([name, value]) => {
    const found = fieldOf(actual, name);
    // To FEEL, a variable that was never set is null.
    if (value === null && found === undefined) return [];
    return mismatches(`variables.${name}`, value, found);
  });
}

async function checkHistory(
  driver: Driver,
  instanceId: string,
  { passed = {}, order = [] }: Expectation,
): Promise<Mismatch[]> {
  if (Object.keys(passed).length + order.length === 0) return [];
  const completions = (await driver.history(instanceId))
    .filter(({ type }) => type === 'ElementCompleted')
    .map(({ elementId = '' }) => elementId);
  const firsts = [...new Set(completions)].filter((id) => order.includes(id));
  return [...counts('passed', passed, completions), ...whole('order', order, firsts)];
}

async function checkInstances(
  driver: Driver,
  expected: Record<string, number>,
): Promise<Mismatch[]> {
  const keys = (await driver.instances()).map(({ processKey }) => processKey);
  return counts('instances', expected, keys);
}

async function checkBatches(
  driver: Driver,
  expected: NonNullable<Expectation['batches']>,
): Promise<Mismatch[]> {
  const found: Mismatch[] = [];
  for (const [elementId, clusters] of Object.entries(expected)) {
    const actual = (await driver.clusters(elementId)).map(({ state, size }) => ({ state, size }));
    found.push(...whole(`batches.${elementId}`, clusters, actual));
  }
  return found;
}

function counts(key: string, expected: Record<string, number>, seen: string[]): Mismatch[] {
  return Object.entries(expected).flatMap(([id, count]) =>
    whole(`${key}.${id}`, count, seen.filter((each) => each === id).length),
  );
}

/** Reports a mismatch with both complete values: short lists are easier to read that way. */
function whole(path: string, expected: unknown, actual: unknown): Mismatch[] {
  return mismatches(path, expected, actual).length > 0 ? [{ path, expected, actual }] : [];
}
