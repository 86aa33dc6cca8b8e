import { type ElementDescription, type FlowDescription } from '@millrace/bpmn';
import { totalWeight } from '../random/samplers';
import { readCondition, type Test } from './conditions';
import { type Draft, ROUNDING } from './draft';
import type { ElementPlan } from './plan';

export interface Branch {
  flowId: string;
  test?: Test;
  /** Its probability, or 0 if it has none. */
  weight: number;
}

/** A place where a token takes some of the flows. */
export interface Split {
  element: ElementPlan;
  isExclusive: boolean;
  branches: Branch[];
  defaultFlowId?: string;
}

export function canSplit(draft: Draft, id: string): boolean {
  const kind = draft.element(id)?.kind;
  return (
    kind !== 'parallelGateway' && kind !== 'eventBasedGateway' && draft.outgoingOf(id).length > 1
  );
}

/** Undefined where a token takes every flow. */
export function splitAt(
  draft: Draft,
  element: ElementDescription,
  plan: ElementPlan,
): Split | undefined {
  const { id, kind } = element;
  const outgoing = draft.outgoingOf(id);
  const entry = draft.entryOf(id);
  if (!canSplit(draft, id)) return undefined;

  const ids = outgoing.map((flow) => flow.id);
  const shares = draft.sharesAmong(entry?.flows, ids, 'outgoing flow');
  const defaultFlowId = ids.find((each) => each === element.defaultFlowId);
  const branches = outgoing.map((flow) => ({
    flowId: flow.id,
    test: testOf(draft, flow, shares.length > 0),
    weight: shares.find((share) => share.id === flow.id)?.probability ?? 0,
  }));
  const split = {
    element: plan,
    isExclusive: kind === 'exclusiveGateway',
    branches,
    defaultFlowId,
  };
  const unsettled = branches.filter(
    ({ flowId, test }) =>
      !test && flowId !== defaultFlowId && !shares.some((share) => share.id === flowId),
  );

  if (entry && shares.length > 0) {
    for (const { flowId } of unsettled) {
      draft.findings.fault(entry.place, `The flow "${flowId}" has no probability. Give it one.`);
    }
    const complaint = unsettled.length === 0 && complaintAboutSum(split);
    if (complaint) draft.findings.fault(entry.place, complaint);
  } else if (!split.isExclusive) {
    if (branches.every(({ test }) => !test) && !defaultFlowId) return undefined;
    for (const branch of unsettled) branch.weight = 1;
  } else if (branches.every(({ test }) => !test)) {
    const remedy = `Give probabilities to its flows ${ids.join(', ')}.`;
    if (defaultFlowId)
      draft.findings.warn(plan.place, `The gateway always takes its default flow. ${remedy}`);
    else draft.findings.fault(plan.place, `Nothing says which way the gateway goes. ${remedy}`);
  }
  return split;
}

/** The model's own condition serves where no probability does, and all that it reads is drawn. */
function testOf(
  draft: Draft,
  { name, condition }: FlowDescription,
  hasShares: boolean,
): Test | undefined {
  const isUsable =
    !hasShares && condition && condition.names.length > 0 && draft.canEvaluate(condition);
  if (!isUsable) return readCondition(name, draft.variables);
  return (scope) => {
    const result = condition.evaluate(scope);
    return result.ok && result.value === true;
  };
}

function complaintAboutSum({ branches, isExclusive, defaultFlowId }: Split): string | undefined {
  const sum = totalWeight(branches);
  if (sum === 0 && (isExclusive || !defaultFlowId))
    return 'All the probabilities are 0. Raise one.';
  if (!isExclusive || sum <= 1 + ROUNDING) return undefined;
  return `The probabilities add up to ${Number(sum.toFixed(6))}. Lower them to at most 1 in all.`;
}
