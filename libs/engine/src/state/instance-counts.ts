import type { Rules } from '@millrace/dialects';
import type { Token } from './state';

type Count = (body: Token, rules: Rules) => number;

const total: Count = (body) => body.loop?.total ?? 0;
const planned: Count = (body, rules) =>
  rules.sequentialInstanceCount === 'created' ? (body.loop?.started ?? 0) : total(body, rules);
const active: Count = (body) => body.children?.size ?? 0;
const completed: Count = (body) => body.loop?.completed ?? 0;

/** The names of the counts in the BPMN standard and in Camunda 7. */
const COUNTS = new Map<string, Count>([
  ['numberOfInstances', planned],
  ['numberOfActiveInstances', active],
  ['numberOfCompletedInstances', completed],
  ['numberOfTerminatedInstances', () => 0],
  ['nrOfInstances', total],
  ['nrOfActiveInstances', active],
  ['nrOfCompletedInstances', completed],
]);

export const COUNT_NAMES: readonly string[] = [...COUNTS.keys()];

/** Expressions can read the counts of the nearest multi-instance activity like variables. */
export function instanceCount(token: Token, name: string, rules: Rules): number | undefined {
  const count = COUNTS.get(name);
  if (!count) return undefined;
  let body: Token | undefined = token;
  while (body && body.loop?.total === undefined) body = body.parent;
  return body && count(body, rules);
}
