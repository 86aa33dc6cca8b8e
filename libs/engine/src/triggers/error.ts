import type { Variables } from '@millrace/contracts';
import { interruptChildren } from '../lifecycle/interruption';
import type { Token } from '../state/state';
import type { Step } from '../step/step';
import { unlessEmpty, write } from '../step/variables';
import { fire } from './fire';
import { findHandler, type Handler } from './handlers';

export interface BpmnError {
  code?: string;
  message?: string;
  variables?: Variables;
}

/** `thrower` may have completed already, as an error end event has. */
export function throwError(step: Step, thrower: Token, error: BpmnError): void {
  const { code, message } = error;
  const variables = unlessEmpty(error.variables);
  step.emit({ type: 'ErrorThrown', elementId: thrower.elementId, code, message });

  const handler = findHandler(step, thrower, 'error', code);
  if (!handler) {
    interruptChildren(step, step.state.root);
    return step.emit({ type: 'InstanceFailed', code, message, variables, chain: step.causation });
  }
  step.emit({ type: 'ErrorCaught', elementId: handler.event.id, code, message });
  const caught = { caughtErrorCode: code ?? null, caughtErrorMessage: message ?? null };
  writeCaughtVariables(step, handler, error, caught);
  fire(step, handler.owner, handler.event, variables);
}

/** Writes the caught code and message to the scope in which the handler's path runs. */
export function writeCaughtVariables(
  step: Step,
  { owner, event, trigger }: Handler,
  { code, message }: BpmnError,
  always: Variables = {},
): void {
  const scope = event.kind === 'boundaryEvent' ? step.parentOf(owner) : owner;
  const variables = {
    ...always,
    ...(trigger.codeVariable && { [trigger.codeVariable]: code ?? null }),
    ...(trigger.messageVariable && { [trigger.messageVariable]: message ?? null }),
  };
  write(step, scope, variables, event.id);
}
