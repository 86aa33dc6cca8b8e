import type { Token } from '../state/state';
import type { Step } from '../step/step';
import { keepCaught } from './error';
import { fire } from './fire';
import { findHandler, type Handler } from './handlers';

export function catchEscalation(step: Step, handler: Handler, code: string | undefined): void {
  step.emit({ type: 'EscalationCaught', elementId: handler.event.id, code });
  keepCaught(step, handler, { code });
  fire(step, handler.owner, handler.event);
}

/**
 * An escalation has come up from a called instance, whose token waits. If a handler interrupts the
 * call, the end of the call is its answer.
 */
export function escalateFromCall(
  step: Step,
  call: Token,
  code: string | undefined,
  origin: string,
): void {
  const { elementId } = call;
  const { chain } = step;
  const handler = findHandler(step, call, 'escalation', code);
  if (handler) catchEscalation(step, handler, code);
  else if (step.state.caller) {
    return step.emit({ type: 'EscalationPassedUp', elementId, origin, code, chain });
  }
  if (step.isAlive(call)) step.emit({ type: 'EscalationAnswered', elementId, origin, chain });
}
