/** Finds the parallel joins that can get a token, but can never get one on each of their flows. */
import type { Element, Flow, Process } from '@millrace/bpmn';
import type { InstanceState, Token } from '../state/state';
import { isBlockedByIncident } from './incidents';
import { upstreamOf } from './joins';

/** The flows on which no token can arrive, of each join that would wait for them. */
export function findStalledFlows(process: Process, state: InstanceState): Flow[] {
  const stalled = new Set<Flow>();
  // The inner instances of a large multi-instance sub-process are mostly at the same places.
  const seen = new Set<string>();
  for (const scope of state.tokens.values()) {
    const joins = scope.children?.size ? parallelJoinsIn(process, scope) : [];
    if (joins.length === 0) continue;
    const places = [...(scope.occupied?.keys() ?? []), ...(scope.chosen ?? [])];
    const arrived = flowsOfWaitingTokens(scope, joins);
    const signature = JSON.stringify([places, arrived]);
    if (seen.has(signature)) continue;
    seen.add(signature);

    const isServed = (flow: Flow): boolean =>
      arrived.includes(flow.id) || places.some((id) => upstreamOf(process, flow).has(id));
    for (const { incoming } of joins) {
      const unserved = incoming.filter((flow) => !isServed(flow));
      if (unserved.length < incoming.length) unserved.forEach((flow) => stalled.add(flow));
    }
  }
  return [...stalled];
}

export function describeStalledFlow({ id, source, target }: Flow): string {
  return (
    `The join "${target.id}" would wait for ever, because no token can reach it on "${id}" ` +
    `(from "${source.id}"). Activate "${source.id}", an element before it, or the join itself.`
  );
}

function parallelJoinsIn(process: Process, { role, elementId }: Token): Element[] {
  if (role === 'loop' || role === 'compensation' || role === 'listener') return [];
  const contents =
    role === 'process' ? process.contents : process.elements.get(elementId)?.contents;
  return (contents?.elements ?? []).filter(
    ({ kind, incoming }) => kind === 'parallelGateway' && incoming.length > 1,
  );
}

/** A token with an incident at a join has already been merged with the others. */
function flowsOfWaitingTokens(scope: Token, joins: Element[]): string[] {
  const flowIds = new Set<string>();
  for (const token of scope.children ?? []) {
    const isAtJoin = joins.some(({ id }) => id === token.elementId);
    if (isAtJoin && token.flowId && !isBlockedByIncident(token)) flowIds.add(token.flowId);
  }
  return [...flowIds];
}
