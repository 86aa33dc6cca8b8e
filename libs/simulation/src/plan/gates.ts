import { commonOf, type ElementDescription, type FlowDescription } from '@millrace/bpmn';
import type { Draft } from './draft';
import { job, passing } from './events';

export interface Parts {
  elements: ElementDescription[];
  flows: FlowDescription[];
}

/** Puts a job before the content of a sub-process, which ends when it has got its resources. */
export function addGate(draft: Draft, scope: ElementDescription, parts: Parts): void {
  const plan = draft.plans.get(scope.id);
  if (!plan) return;
  const { line } = scope;
  // No id in a model has a space.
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
  if (start) parts.elements[parts.elements.indexOf(start)] = { ...start, ...passing() };
  for (const entry of start ? [start] : contents.filter((each) => isEntry(draft, each))) {
    connect(gateId, entry.id);
  }
  connect(startId, gateId);
  parts.elements.push(
    { ...plain, id: startId, kind: 'startEvent', triggers: [], needsAll: false, interrupts: true },
    { ...plain, id: gateId, kind: 'serviceTask', job: job() },
  );
  draft.plans.set(gateId, { ...plan, id: gateId, role: 'gate' });
}

function isEntry(draft: Draft, { id, kind, isForCompensation }: ElementDescription): boolean {
  if (isForCompensation || kind === 'boundaryEvent' || kind === 'eventSubProcess') return false;
  return draft.incomingOf(id).length === 0;
}
