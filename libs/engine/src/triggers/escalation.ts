import type { InstanceCommand, Variables } from '@millrace/contracts';
import { returnedOnThrow } from '../elements/call-variables';
import type { OpenWait } from '../state/state';
import type { Step } from '../step/step';
import { keepCaught } from './error';
import { fire } from './fire';
import { findHandler, type Handler } from './handlers';

export function catchEscalation(
  step: Step,
  handler: Handler,
  code: string | undefined,
  payload?: Variables,
): void {
  step.emit({ type: 'EscalationCaught', elementId: handler.event.id, code });
  keepCaught(step, handler, { code });
  fire(step, handler.owner, handler.event, payload);
}

/**
 * An escalation has come up from a called instance, whose token waits. If a handler interrupts the
 * call, the end of the call is its answer.
 */
export function escalateFromCall(
  step: Step,
  wait: OpenWait<'call'>,
  { code, origin, written }: Extract<InstanceCommand, { type: 'childEscalated' }>,
): void {
  const call = step.token(wait.token);
  const { elementId } = call;
  const { chain } = step;
  const handler = findHandler(step, call, 'escalation', code);
  if (handler) catchEscalation(step, handler, code, returnedOnThrow(step, wait, written));
  else if (step.state.caller) {
    return step.emit({ type: 'EscalationPassedUp', elementId, origin, code, chain });
  }
  if (step.isAlive(call)) step.emit({ type: 'EscalationAnswered', elementId, origin, chain });
}
