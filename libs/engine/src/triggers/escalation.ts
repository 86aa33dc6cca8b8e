import type { Variables } from '@millrace/contracts';
import type { Step } from '../step/step';
import { writeCaughtVariables } from './error';
import { fire } from './fire';
import type { Handler } from './handlers';

export function catchEscalation(
  step: Step,
  handler: Handler,
  code: string | undefined,
  payload?: Variables,
): void {
  step.emit({ type: 'EscalationCaught', elementId: handler.event.id, code });
  writeCaughtVariables(step, handler, { code });
  fire(step, handler.owner, handler.event, payload);
}
