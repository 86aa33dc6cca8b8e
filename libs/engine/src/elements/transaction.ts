import { interrupt, stopScope } from '../lifecycle/interruption';
import type { Token } from '../state/state';
import type { Behaviour } from '../step/behaviour';
import type { Step } from '../step/step';
import { fire } from '../triggers/fire';
import { startCompensation } from './compensation';
import { finishWhenEmpty, performSubProcess } from './sub-process';

export const transaction: Behaviour<'transaction'> = {
  perform: performSubProcess,

  advance(element, step, token) {
    const next = finishWhenEmpty(element, step, token);
    if (!next || token.stopped !== 'cancelled') return next;

    // The boundary event of a multi-instance transaction belongs to the whole of it.
    const owner = token.index === undefined ? token : step.parentOf(token);
    const event = element.boundaryEvents.find(({ triggers }) =>
      triggers.some((trigger) => trigger.type === 'cancel'),
    );
    if (event) fire(step, owner, event);
    else {
      interrupt(step, owner);
      step.schedule(step.parentOf(owner), 'advance');
    }
    return undefined;
  },
};

/** Interrupts running activities and compensates completed ones. Then the boundary event fires. */
export function cancelTransaction(step: Step, thrower: Token): void {
  let scope = step.parentOf(thrower);
  while (scope.parent && step.elementOf(scope).kind !== 'transaction') scope = scope.parent;
  stopScope(step, scope, true);
  startCompensation(step, thrower.elementId, scope, [scope]);
}
