/** Makes any model one that the engine can run with no workers: every task becomes a job. */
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
import { type Draft, labelOf } from './draft';
import { job, rewriteBoundary, rewriteCatch, rewriteStart, rewriteThrow } from './events';
import { addGate } from './gates';
import { loopOf } from './loops';
import type { ElementPlan } from './plan';
import { splitAt } from './splits';

export function rewrite(draft: Draft): ProcessDescription {
  const { process } = draft;
  const conditions = new Map<string, Expression>();
  const elements = process.elements.map((element) => rewriteElement(draft, element, conditions));
  const flows = process.flows.map((flow) => ({
    ...flow,
    findings: [],
    condition: conditions.get(flow.id),
  }));
  const parts = { elements, flows };
  for (const element of [...elements]) {
    const plan = draft.plans.get(element.id);
    if (plan?.role === 'subProcess' && plan.needs.length > 0) addGate(draft, element, parts);
  }
  return {
    ...process,
    findings: process.findings.filter(({ severity }) => severity === 'fault'),
    ...parts,
  };
}

function rewriteElement(
  draft: Draft,
  element: ElementDescription,
  conditions: Map<string, Expression>,
): ElementDescription {
  const { id } = element;
  const role = roleOf(draft, element);
  const isWork = role === 'task' || role === 'subProcess';
  const batch = isWork ? batchOf(draft, element, role === 'task') : undefined;
  const plan = planOf(draft, element, role, batch);
  draft.plans.set(id, plan);

  const split = splitAt(draft, element, plan);
  if (split) {
    const asked = split.branches
      .map(({ flowId }) => flowId)
      .filter((each) => each !== split.defaultFlowId);
    draft.around.switchboard
      .conditions(split, asked)
      .forEach((each, flowId) => conditions.set(flowId, each));
  }
  return {
    ...commonOf(element),
    defaultFlowId: split?.defaultFlowId,
    loop: isWork ? loopOf(draft, element) : undefined,
    batch,
    outputs: outputsOf(draft, element),
    isForCompensation: element.isForCompensation && draft.incomingOf(id).length === 0,
    ...specificOf(draft, element, plan),
  };
}

function roleOf(draft: Draft, element: ElementDescription): ElementPlan['role'] {
  const { id, kind } = element;
  if (kind.endsWith('Gateway')) return 'gateway';
  if (kind === 'boundaryEvent') return kind;
  if (!isActivity(element) || (kind === 'receiveTask' && draft.followsEventGateway(id))) {
    return 'event';
  }
  const hasContent = kind === 'eventSubProcess' || draft.contentsOf(id).length > 0;
  return isScope(element) && hasContent ? 'subProcess' : 'task';
}

function planOf(
  draft: Draft,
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
    place: draft.placeOf(element),
    role,
    stream: draft.streamOf(id, 'choice'),
    ...(isWork ? workOf(draft, element, role === 'task') : { needs: [], priority: 0, hazards: [] }),
    batch: batch
      ? { activityId: id, label, execution: batch.execution }
      : draft.plans.get(parentId ?? '')?.batch,
  };
}

function specificOf(draft: Draft, element: ElementDescription, plan: ElementPlan): Specific {
  if (plan.role === 'task') return { kind: 'serviceTask', job: job() };
  switch (element.kind) {
    case 'startEvent':
      return rewriteStart(draft, element);
    case 'boundaryEvent':
      return rewriteBoundary(draft, element);
    case 'intermediateCatchEvent':
    case 'receiveTask':
      return rewriteCatch(draft, element, plan);
    case 'intermediateThrowEvent':
    case 'endEvent':
      return rewriteThrow(draft, element, plan);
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

function outputsOf(draft: Draft, element: ElementDescription): Mapping[] {
  return draft.fieldsOf(element).map((field) => {
    const stream = draft.streamOf(element.id, `field ${field.name}`);
    return { target: [field.name], source: draft.around.switchboard.valueOf({ ...field, stream }) };
  });
}

/** For a process that shares a file with a simulated one, and must not stop that from compiling. */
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
