import { commonOf, type ElementDescription, type FlowDescription } from '@millrace/bpmn';
import type { PlanBuilder } from './plan-builder';
import { job, passThrough } from './events';

export interface Parts {
  elements: ElementDescription[];
  flows: FlowDescription[];
}

/** Inserts a job at the start of a sub-process. The job ends once the resources are acquired. */
export function addGate(builder: PlanBuilder, scope: ElementDescription, parts: Parts): void {
  const plan = builder.plans.get(scope.id);
  if (!plan) return;
  const { line } = scope;
  // Ids in a model contain no spaces, so these cannot collide with one.
  const [startId, gateId] = [`${scope.id} start`, `${scope.id} gate`];
  const inner = {
    ...commonOf(scope),
    parentId: scope.id,
    defaultFlowId: undefined,
    loop: undefined,
    batch: undefined,
  };
  const plain = { ...inner, startQuantity: 1, completionQuantity: 1, isForCompensation: false };
  const connect = (sourceId: string, targetId: string): void => {
    parts.flows.push({
      id: `${sourceId} ${targetId}`,
      name: null,
      line,
      findings: [],
      sourceId,
      targetId,
    });
  };

  const contents = parts.elements.filter(({ parentId }) => parentId === scope.id);
  const start = contents.find(({ kind }) => kind === 'startEvent');
  if (start) parts.elements[parts.elements.indexOf(start)] = { ...start, ...passThrough() };
  for (const entry of start ? [start] : contents.filter((each) => isEntry(builder, each))) {
    connect(gateId, entry.id);
  }
  connect(startId, gateId);
  parts.elements.push(
    { ...plain, id: startId, kind: 'startEvent', triggers: [], needsAll: false, interrupts: true },
    { ...plain, id: gateId, kind: 'serviceTask', job: job() },
  );
  builder.plans.set(gateId, { ...plan, id: gateId, role: 'gate' });
}

function isEntry(
  builder: PlanBuilder,
  { id, kind, isForCompensation }: ElementDescription,
): boolean {
  if (isForCompensation || kind === 'boundaryEvent' || kind === 'eventSubProcess') return false;
  return builder.incomingOf(id).length === 0;
}
