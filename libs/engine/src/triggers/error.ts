import type { Variables } from '@millrace/contracts';
import { raiseIncident } from '../lifecycle/incidents';
import { closeInnerWaits, closeWait, interrupt, endInstance } from '../lifecycle/interruption';
import { complete } from '../lifecycle/run';
import { isAfterInterruption, isOwnRun } from '../state/listener-runs';
import type { OpenWait, Token } from '../state/state';
import { IncidentCause } from '../step/incident-cause';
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

  // The listeners of a process, or of an interrupted element, have no handlers around them.
  if (thrower.run && (thrower.elementId === step.process.key || isAfterInterruption(thrower))) {
    return raiseUncaught(step, thrower, code);
  }
  const handler = findHandler(step, thrower, 'error', code);
  if (handler) return catchError(step, handler, error);
  if (step.process.rules.uncaughtError === 'failsInstance') {
    return endInstance(step, {
      type: 'InstanceFailed',
      code,
      message,
      variables,
      chain: step.causation,
    });
  }
  if (!step.state.caller) return leaveUncaught(step, thrower, code);

  // The instance goes on unless a caller catches the error, so the token waits for the answer.
  closeInnerWaits(step, thrower);
  step.emit({
    type: 'ErrorPassedUp',
    elementId: thrower.elementId,
    token: thrower.id,
    origin: step.nextWaitId(),
    code,
    message,
    variables,
    chain: step.causation,
  });
}

/** Whether the token is still needed after it has thrown this error. */
export function outlivesError(step: Step, thrower: Token, code: string | undefined): boolean {
  const failsInstance = step.process.rules.uncaughtError === 'failsInstance';
  return !failsInstance && !findHandler(step, thrower, 'error', code);
}

export function handleErrorNotCaught(step: Step, wait: OpenWait<'error'>): void {
  closeWait(step, wait);
  leaveUncaught(step, step.token(wait.token), wait.code);
}

function leaveUncaught(step: Step, thrower: Token, code: string | undefined): void {
  if (step.process.rules.uncaughtError === 'endsBranch') endBranch(step, thrower);
  else raiseUncaught(step, thrower, code);
}

function raiseUncaught(step: Step, thrower: Token, code: string | undefined): void {
  closeInnerWaits(step, thrower);
  const message =
    `Nothing catches the error ${code === undefined ? 'without a code' : `"${code}"`}. ` +
    'Resolve this incident to run the element again, if need be in a version that catches the error.';
  raiseIncident(step, thrower, 'perform', new IncidentCause('UNCAUGHT_ERROR', message));
}

function endBranch(step: Step, thrower: Token): void {
  const token = isOwnRun(thrower) ? step.parentOf(thrower) : thrower;
  if (step.elementOf(token).kind === 'endEvent') return complete(step, token);
  interrupt(step, token);
  step.schedule(step.parentOf(token), 'advance');
}

export function catchError(step: Step, handler: Handler, error: BpmnError): void {
  const { code, message } = error;
  step.emit({ type: 'ErrorCaught', elementId: handler.event.id, code, message });
  const caught = { caughtErrorCode: code ?? null, caughtErrorMessage: message ?? null };
  writeCaughtVariables(step, handler, error, caught);
  fire(step, handler.owner, handler.event, unlessEmpty(error.variables));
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
