import { sendToken } from '../lifecycle/flows';
import { endInstance, stopScope } from '../lifecycle/interruption';
import type { Token } from '../state/state';
import type { Next } from '../step/behaviour';
import type { Step } from '../step/step';
import { createRecordsJob } from './records-job';
import { startAt } from './start-event';
import { openScope } from './sub-process';

export function performProcess(step: Step, root: Token): Next {
  const { startEventId, listsRecords } = step.state;
  if (listsRecords) {
    return createRecordsJob(step, root, step.elementOf({ elementId: startEventId ?? '' }));
  }
  if (!openScope(step, root)) return undefined;

  const start = startEventId === null ? undefined : step.process.elements.get(startEventId);
  if (start) startAt(step, root, start);
  else for (const entry of step.process.contents.entries) sendToken(step, root, entry);
  return undefined;
}

export function advanceProcess(step: Step, root: Token): Next {
  if (root.children?.size) return undefined;
  if (step.process.listeners && step.engine.listeners.beforeOutputs(step, root)) return undefined;
  step.emit({ type: 'InstanceCompleted', chain: causationForCaller(step) });
  return undefined;
}

/** A terminate end event ends the scope in which it stands, and the flow goes on outside. */
export function terminate(step: Step, scope: Token): void {
  if (scope.role === 'process') {
    endInstance(step, { type: 'InstanceTerminated', chain: causationForCaller(step) });
  } else {
    stopScope(step, scope);
    step.schedule(scope, 'advance');
  }
}

function causationForCaller(step: Step): Step['causation'] {
  return step.state.caller ? step.causation : undefined;
}
