/** Finds the parallel joins that can get a token, but can never get one on each of their flows. */
import type { Element, Flow, Process } from '@millrace/bpmn';
import type { InstanceState, Token } from '../state/state';
import { isBlockedByIncident } from './incidents';

/** The flows on which no token can arrive, of each join that would wait for them. */
export function findStalledFlows(process: Process, state: InstanceState): Flow[] {
  const stalled = new Set<Flow>();
  // The inner instances of a large multi-instance sub-process are mostly at the same places.
  const seen = new Set<string>();
  for (const scope of state.tokens.values()) {
    const joins = scope.children?.size ? parallelJoinsIn(process, scope) : [];
    if (joins.length === 0) continue;
    const { arrived, places } = positionsIn(scope, joins);
    const signature = JSON.stringify([places, arrived]);
    if (seen.has(signature)) continue;
    seen.add(signature);

    const served = reachableFlows(process, places, arrived);
    for (const { incoming } of joins) {
      const unserved = incoming.filter(({ id }) => !served.has(id));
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
  return (contents?.elements ?? []).filter(isParallelJoin);
}

function isParallelJoin({ kind, incoming }: Element): boolean {
  return kind === 'parallelGateway' && incoming.length > 1;
}

/** The flows on which tokens wait at these joins, and the elements of all other tokens. */
function positionsIn(scope: Token, joins: Element[]): { arrived: string[]; places: string[] } {
  const arrived = new Set<string>();
  const places = new Set(scope.chosen);
  for (const token of scope.children ?? []) {
    const { elementId, flowId, role } = token;
    // A token with an incident or listeners at a join has already been merged with the others.
    const hasPassed = role !== 'element' || isBlockedByIncident(token) || token.hasEnded;
    if (flowId && !hasPassed && joins.some(({ id }) => id === elementId)) arrived.add(flowId);
    else places.add(elementId);
  }
  return { arrived: [...arrived], places: [...places] };
}

/** Assumes that every choice can go every way. A parallel join lets a token pass only if it is complete. */
function reachableFlows(process: Process, places: string[], arrived: string[]): Set<string> {
  const flows = new Set<string>();
  const reached = new Set(places.flatMap((id) => process.elements.get(id) ?? []));
  const take = ({ id, target }: Flow): void => {
    flows.add(id);
    const isWaiting = isParallelJoin(target) && target.incoming.some((each) => !flows.has(each.id));
    if (!isWaiting) reached.add(target);
  };
  arrived.flatMap((id) => process.flows.get(id) ?? []).forEach(take);
  for (const { outgoing, boundaryEvents, linkTarget } of reached) {
    outgoing.forEach(take);
    for (const event of boundaryEvents) reached.add(event);
    if (linkTarget) reached.add(linkTarget);
  }
  return flows;
}
