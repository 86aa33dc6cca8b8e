import type { ElementDescription, FlowDescription } from '@millrace/bpmn';
import type { Place } from '../findings';
import { totalWeight } from '../random/weights';
import { namedCondition, ownCondition, type Test } from './conditions';
import { type PlanBuilder, ROUNDING } from './plan-builder';
import type { ElementPlan } from './plan';

export interface Branch {
  flowId: string;
  test?: Test;
  /** Its probability, or 0 if it has none. */
  weight: number;
}

/** An element at which a token takes only some of the outgoing flows. */
export interface Split {
  element: ElementPlan;
  isExclusive: boolean;
  branches: Branch[];
  defaultFlowId?: string;
}

export function canSplit(builder: PlanBuilder, id: string): boolean {
  const kind = builder.element(id)?.kind;
  return (
    kind !== 'parallelGateway' && kind !== 'eventBasedGateway' && builder.outgoingOf(id).length > 1
  );
}

/** Undefined where a token takes every flow. */
export function splitAt(
  builder: PlanBuilder,
  element: ElementDescription,
  plan: ElementPlan,
): Split | undefined {
  const { id, kind } = element;
  if (!canSplit(builder, id)) return undefined;
  const outgoing = builder.outgoingOf(id);
  const entry = builder.entryOf(id);
  const ids = outgoing.map((flow) => flow.id);
  const shares = builder.sharesAmong(entry?.flows, ids, 'outgoing flow');
  const probabilities = new Map(shares.map((share) => [share.id, share.probability]));
  const defaultFlowId = ids.find((each) => each === element.defaultFlowId);
  const branches = outgoing.map((flow) => ({
    flowId: flow.id,
    test: testOf(builder, flow, probabilities),
    weight: probabilities.get(flow.id) ?? 0,
  }));
  const split = {
    element: plan,
    isExclusive: kind === 'exclusiveGateway',
    branches,
    defaultFlowId,
  };
  const unsettled = branches.filter(
    ({ flowId, test }) => !test && flowId !== defaultFlowId && !probabilities.has(flowId),
  );

  if (entry && shares.length > 0) {
    checkProbabilities(builder, entry.place, split, unsettled);
    return split;
  }
  if (unsettled.length === 0) return split;
  if (split.isExclusive) {
    reportNeverTaken(builder, split, unsettled);
    return split;
  }
  // From an activity, a flow with no condition is meant to be taken always.
  const isMeantToChoose = (flow: FlowDescription): boolean =>
    plan.role === 'gateway' || flow.condition !== undefined;
  for (const flow of outgoing.filter(isMeantToChoose)) {
    if (!unsettled.some(({ flowId }) => flowId === flow.id)) continue;
    builder.findings.warn(plan.place, `The flow "${flow.id}" is always taken. ${remedyFor(split)}`);
  }
  if (unsettled.length === branches.length) return undefined;
  for (const branch of unsettled) branch.weight = 1;
  return split;
}

/**
 * A condition in the flow's name comes first. The model's condition applies only if the split has
 * no probabilities.
 */
function testOf(
  builder: PlanBuilder,
  flow: FlowDescription,
  probabilities: ReadonlyMap<string, number>,
): Test | undefined {
  const named = namedCondition(flow.name, builder.variables);
  const [undrawn] = named?.undrawn ?? [];
  if (named && !undrawn) return named.test;
  const own =
    probabilities.size === 0 &&
    flow.condition &&
    ownCondition(flow.condition, builder.variables, builder.process.scripts, builder.placeOf(flow));
  if (own) return own;
  if (undrawn && !probabilities.has(flow.id)) {
    const problem = `The condition never holds, as "${undrawn}" is not drawn.`;
    builder.findings.warn(builder.placeOf(flow), `${problem} Draw it, or correct the flow's name.`);
  }
  return named?.test;
}

function reportNeverTaken(
  { findings }: PlanBuilder,
  split: Split,
  unsettled: readonly Branch[],
): void {
  const { place } = split.element;
  if (unsettled.length === split.branches.length) {
    return findings.fault(place, `Nothing says which way the gateway goes. ${remedyFor(split)}`);
  }
  for (const { flowId } of unsettled) {
    findings.warn(place, `The flow "${flowId}" is never taken. ${remedyFor(split)}`);
  }
}

function remedyFor({ branches }: Split): string {
  return `Give probabilities to the flows ${branches.map(({ flowId }) => flowId).join(', ')}.`;
}

function checkProbabilities(
  { findings }: PlanBuilder,
  place: Place,
  split: Split,
  unsettled: readonly Branch[],
): void {
  for (const { flowId } of unsettled) {
    findings.fault(place, `The flow "${flowId}" has no probability. Give it one.`);
  }
  const problem = unsettled.length === 0 && checkSum(split);
  if (problem) findings.fault(place, problem);
  const fallback = split.branches.find(({ flowId }) => flowId === split.defaultFlowId);
  if (!split.isExclusive && fallback?.weight) {
    const reason = `The default flow "${fallback.flowId}" is taken when no other is.`;
    findings.warn(place, `${reason} Remove its probability, which has no effect.`);
  }
}

function checkSum({ branches, isExclusive, defaultFlowId }: Split): string | undefined {
  const sum = totalWeight(branches);
  if (sum === 0 && (isExclusive || !defaultFlowId)) {
    return 'All the probabilities are 0. Raise one.';
  }
  if (!isExclusive || sum <= 1 + ROUNDING) return undefined;
  return `The probabilities add up to ${Number(sum.toFixed(6))}. Lower them to at most 1 in all.`;
}
