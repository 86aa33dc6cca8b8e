/** Creates the tokens of a modification. They run afterwards, from the agenda. */
import type { Element } from '@millrace/bpmn';
import type { Variables } from '@millrace/contracts';
import { innerVariablesOf } from '../elements/multi-instance';
import { loopVariablesOf } from '../lifecycle/completion';
import { putToken } from '../lifecycle/flows';
import { upstreamOf } from '../lifecycle/joins';
import { scopeNumber } from '../state/scopes';
import type { Token } from '../state/state';
import type { Step } from '../step/step';
import { declare } from '../step/variables';
import type { Placement } from './placements';

export function activateAll(step: Step, placements: readonly Placement[]): void {
  const created = new Map<string, Token>();
  // Joins come last, because the flow on which their token arrives depends on the other tokens.
  const joins = placements.filter(({ element }) => isJoin(element));
  for (const placement of [...placements.filter(({ element }) => !isJoin(element)), ...joins]) {
    if (placement.scope.role === 'loop') {
      activateIteration(step, placement);
      continue;
    }
    const { element, variables = {} } = placement;
    reopenIfStopped(step, placement.scope, placement.missing[0] ?? element);
    const scope = createScopes(step, placement, created);
    const token = putToken(step, scope, element, { flowId: flowInto(step, scope, element) });
    declare(step, token, variables, element.id);
    step.schedule(token, 'enter');
  }
}

/** Elements that are activated together share the sub-processes that are created for them. */
function createScopes(step: Step, placement: Placement, created: Map<string, Token>): Token {
  let { scope } = placement;
  for (const element of placement.missing) {
    const key = `${scope.id} ${element.id}`;
    const known = created.get(key);
    scope = known ?? putToken(step, scope, element);
    if (known) continue;
    created.set(key, scope);
    step.schedule(scope, 'attach');
  }
  return scope;
}

function reopenIfStopped(step: Step, scope: Token, element: Element): void {
  if (!scope.stopped || element.kind === 'eventSubProcess') return;
  const elementId = scope.parent && scope.elementId;
  step.emit({ type: 'ScopeReopened', elementId, scope: scopeNumber(scope) });
  step.schedule(scope, 'open');
}

function activateIteration(step: Step, placement: Placement): void {
  const { element, scope: body, repeats } = placement;
  const variables = { ...iterationVariablesOf(placement), ...placement.variables };
  const index = repeats?.index ?? body.loop?.started;
  const token = step.state.lastToken + 1;
  const elementId = element.id;
  step.emit({ type: 'IterationAdded', elementId, token: body.id, repeats: repeats && true });
  step.emit({ type: 'ElementEntered', elementId, token, scope: body.id, index, variables });
  step.schedule(step.token(token), 'enter');
}

function iterationVariablesOf({ element, scope, repeats }: Placement): Variables {
  if (repeats) return loopVariablesOf(element, repeats);
  const { loop } = element;
  return loop?.type === 'multiInstance' ? innerVariablesOf(loop, scope, undefined) : {};
}

const JOINING_KINDS: readonly string[] = ['parallelGateway', 'inclusiveGateway', 'complexGateway'];

function isJoin({ kind, incoming }: Element): boolean {
  return incoming.length > 1 && JOINING_KINDS.includes(kind);
}

/** At a join, the new token stands in for a flow on which no other token has come or can come. */
function flowInto({ process }: Step, scope: Token, element: Element): string | undefined {
  if (!isJoin(element)) return undefined;
  const arrived = [...(scope.children ?? [])].filter(({ elementId }) => elementId === element.id);
  const empty = element.incoming.filter(({ id }) => !arrived.some(({ flowId }) => flowId === id));
  const places = [...(scope.occupied?.keys() ?? [])];
  const unreachable = empty.find((flow) => !places.some((id) => upstreamOf(process, flow).has(id)));
  return (unreachable ?? empty[0] ?? element.incoming[0])?.id;
}
