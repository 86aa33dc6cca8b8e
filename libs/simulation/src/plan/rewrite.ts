/** Rewrites a model so that it runs without real workers: every task becomes a simulated job. */
import {
  commonOf,
  type ElementDescription,
  type Expression,
  isActivity,
  isScope,
  type Mapping,
  type ProcessDescription,
  type Specific,
} from '@millrace/bpmn';
import type { BatchConfiguration } from '@millrace/contracts';
import { workOf } from './activities';
import { batchOf } from './batches';
import { type PlanBuilder, labelOf } from './plan-builder';
import { job, rewriteBoundary, rewriteCatch, rewriteStart, rewriteThrow } from './events';
import { addGate } from './gates';
import { loopOf } from './loops';
import type { ElementPlan } from './plan';
import { splitAt } from './splits';

export function rewrite(builder: PlanBuilder): ProcessDescription {
  const { process } = builder;
  const conditions = new Map<string, Expression>();
  const elements = process.elements.map((element) => rewriteElement(builder, element, conditions));
  const flows = process.flows.map((flow) => ({
    ...flow,
    findings: [],
    condition: conditions.get(flow.id),
    listeners: undefined,
  }));
  const parts = { elements, flows };
  for (const element of [...elements]) {
    const plan = builder.plans.get(element.id);
    if (plan?.role === 'subProcess' && plan.needs.length > 0) addGate(builder, element, parts);
  }
  return {
    ...process,
    findings: process.findings.filter(({ severity }) => severity === 'fault'),
    listeners: undefined,
    ...parts,
  };
}

function rewriteElement(
  builder: PlanBuilder,
  element: ElementDescription,
  conditions: Map<string, Expression>,
): ElementDescription {
  const { id } = element;
  const role = roleOf(builder, element);
  const isWork = role === 'task' || role === 'subProcess';
  const batch = isWork ? batchOf(builder, element, role === 'task') : undefined;
  const plan = planOf(builder, element, role, batch);
  builder.plans.set(id, plan);

  const split = splitAt(builder, element, plan);
  if (split) {
    const asked = split.branches
      .map(({ flowId }) => flowId)
      .filter((each) => each !== split.defaultFlowId);
    builder.context.hooks
      .conditions(split, asked)
      .forEach((each, flowId) => conditions.set(flowId, each));
  }
  return {
    ...commonOf(element),
    defaultFlowId: split?.defaultFlowId,
    loop: isWork ? loopOf(builder, element) : undefined,
    batch,
    outputs: outputsOf(builder, element),
    isForCompensation: element.isForCompensation && builder.incomingOf(id).length === 0,
    ...specificOf(builder, element, plan),
  };
}

function roleOf(builder: PlanBuilder, element: ElementDescription): ElementPlan['role'] {
  const { id, kind } = element;
  if (kind.endsWith('Gateway')) return 'gateway';
  if (kind === 'boundaryEvent') return kind;
  if (!isActivity(element) || (isReceiveTask(element) && builder.followsEventGateway(id))) {
    return 'event';
  }
  const hasContent = kind === 'eventSubProcess' || builder.contentsOf(id).length > 0;
  return isScope(element) && hasContent ? 'subProcess' : 'task';
}

/** A receive task without a message is read as a service task, so only its tag tells. */
function isReceiveTask({ tag }: ElementDescription): boolean {
  return tag === 'receiveTask';
}

function planOf(
  builder: PlanBuilder,
  element: ElementDescription,
  role: ElementPlan['role'],
  batch: BatchConfiguration | undefined,
): ElementPlan {
  const { id, parentId } = element;
  const label = labelOf(element);
  const isWork = role === 'task' || (role === 'subProcess' && element.kind !== 'eventSubProcess');
  return {
    id,
    label,
    place: builder.placeOf(element),
    role,
    stream: builder.streamOf(id, 'choice'),
    ...(isWork
      ? workOf(builder, element, role === 'task')
      : { needs: [], priority: 0, randomEvents: [] }),
    batch: batch
      ? { activityId: id, label, execution: batch.execution }
      : builder.plans.get(parentId ?? '')?.batch,
  };
}

function specificOf(
  builder: PlanBuilder,
  element: ElementDescription,
  plan: ElementPlan,
): Specific {
  if (plan.role === 'task') return { kind: 'serviceTask', job: job() };
  if (isReceiveTask(element)) return rewriteCatch(builder, element, plan);
  switch (element.kind) {
    case 'startEvent':
      return rewriteStart(builder, element);
    case 'boundaryEvent':
      return rewriteBoundary(builder, element);
    case 'intermediateCatchEvent':
      return rewriteCatch(builder, element, plan);
    case 'intermediateThrowEvent':
    case 'endEvent':
      return rewriteThrow(builder, element, plan);
    case 'eventBasedGateway':
      return { kind: element.kind, instantiates: false };
    case 'complexGateway':
      return { kind: 'inclusiveGateway' };
    case 'adHocSubProcess':
      if (plan.needs.length > 0) return { kind: 'subProcess' };
      return { kind: element.kind, isSequential: element.isSequential, cancelsRemaining: true };
    case 'exclusiveGateway':
    case 'inclusiveGateway':
    case 'parallelGateway':
    case 'eventSubProcess':
    case 'transaction':
      return { kind: element.kind };
    default:
      return { kind: 'subProcess' };
  }
}

function outputsOf(builder: PlanBuilder, element: ElementDescription): Mapping[] {
  return builder.fieldsOf(element).map((field) => {
    const stream = builder.streamOf(element.id, `field ${field.name}`);
    return { target: [field.name], source: builder.context.hooks.valueOf({ ...field, stream }) };
  });
}

/** Empties a process that is not simulated, so it cannot stop its file from compiling. */
export function emptied(process: ProcessDescription): ProcessDescription {
  const common = commonOf({
    id: `${process.id} start`,
    name: null,
    line: process.line,
    findings: [],
    tag: 'task',
    parentId: null,
    inputs: [],
    outputs: [],
    mergesResult: true,
    startQuantity: 1,
    completionQuantity: 1,
    isForCompensation: false,
  });
  return {
    ...process,
    findings: [],
    elements: [{ ...common, kind: 'task' }],
    flows: [],
    associations: [],
  };
}
