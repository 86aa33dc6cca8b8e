import type { InstanceCommand, Variables } from '@millrace/contracts';
import { raiseIncident } from '../lifecycle/incidents';
import { completeWith } from '../lifecycle/run';
import type { OpenWait, Token } from '../state/state';
import type { Behaviour } from '../step/behaviour';
import { branchCausation, narrowCausation } from '../step/causation';
import { evaluateName, scopeOf } from '../step/evaluate';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';
import { unlessEmpty, write } from '../step/variables';
import { catchError, throwError } from '../triggers/error';
import { catchEscalation } from '../triggers/escalation';
import { findHandler } from '../triggers/handlers';
import { returnedOnThrow, variablesForChild, variablesFromChild } from './call-variables';
import { bind } from './reference';

type ChildEnded = Extract<InstanceCommand, { type: 'childEnded' }>;

export const callActivity: Behaviour<'callActivity'> = {
  perform({ id, process, passes, businessKey }, step, token) {
    const scope = scopeOf(step, token);
    const { key, version, versionTag, deployedWith } = bind(step, process, scope);
    const variables = variablesForChild(step, token, passes);
    const ownKey = businessKey && evaluateName(businessKey, scope);
    const chain = branchCausation(step, token);
    step.emit({
      type: 'ProcessCalled',
      elementId: id,
      token: token.id,
      callId: step.nextWaitId(),
      childId: step.context.newId(),
      processKey: key,
      processVersion: version,
      versionTag,
      deployedWith,
      businessKey: ownKey ?? step.state.businessKey ?? undefined,
      passesAll: passes.all === true,
      variables: unlessEmpty(variables),
      chain,
      spread: chain.spread > 1 ? chain.spread : undefined,
    });
    return undefined;
  },
};

export function handleChildEnded(step: Step, call: OpenWait<'call'>, ending: ChildEnded): void {
  const token = endCall(step, call, ending.status);
  narrowCausation(step, call.elementId, call.spread ?? 1);

  if (ending.status === 'failed') {
    const { errorCode: code, errorMessage: message } = ending;
    const variables = { ...returnedOnThrow(step, call, ending.written), ...ending.variables };
    return throwError(step, token, { code, message, variables });
  }
  if (ending.status === 'cancelled') {
    const message =
      `The called instance ${call.childId} was cancelled. ` +
      'Resolve this incident to call it again.';
    return raiseIncident(step, token, 'perform', new IncidentCause('CALL_CANCELLED', message));
  }
  returnFromCall(step, token, { ...call.passed, ...ending.variables });
}

/** If a mapping fails, the incident keeps the child's variables, so that it is not called again. */
export function returnFromCall(step: Step, token: Token, ofChild: Variables): void {
  try {
    const { result, locals } = variablesFromChild(step, token, ofChild);
    completeWith(step, token, result, unlessEmpty(locals));
  } catch (error) {
    if (!(error instanceof IncidentCause)) throw error;
    raiseIncident(step, token, 'return', error, ofChild);
  }
}

export function handleCallRefused(step: Step, call: OpenWait<'call'>, reason: string): void {
  const token = endCall(step, call, 'refused');
  const message = `The process could not be called. ${reason} Then resolve this incident.`;
  raiseIncident(step, token, 'perform', new IncidentCause('CALL_REFUSED', message));
}

function endCall(
  step: Step,
  { elementId, id: callId, childId, token }: OpenWait<'call'>,
  status: ChildEnded['status'] | 'refused',
): Token {
  step.emit({ type: 'CallEnded', elementId, callId, childId, status });
  return step.token(token);
}

/**
 * Handles an escalation from a called instance, whose token waits for an answer. If a handler
 * interrupts the call, terminating the called instance is the answer.
 */
export function escalateFromCall(
  step: Step,
  wait: OpenWait<'call'>,
  { code, origin, written }: Extract<InstanceCommand, { type: 'childEscalated' }>,
): void {
  const call = step.token(wait.token);
  const { elementId } = call;
  const chain = step.causation;
  const handler = findHandler(step, call, 'escalation', code);
  if (!handler && step.process.rules.outputsAtUncaughtEscalation === 'applied') {
    write(step, call, returnedOnThrow(step, wait, written) ?? {}, elementId);
  }
  if (handler) catchEscalation(step, handler, code, returnedOnThrow(step, wait, written));
  else if (step.state.caller) {
    return step.emit({ type: 'EscalationPassedUp', elementId, origin, code, chain });
  }
  if (step.isAlive(call)) step.emit({ type: 'EscalationAnswered', elementId, origin, chain });
}

/** Handles an error from a called instance that goes on if no caller catches the error. */
export function handleErrorFromCall(
  step: Step,
  wait: OpenWait<'call'>,
  command: Extract<InstanceCommand, { type: 'childThrewError' }>,
): void {
  const { code, message, origin, written } = command;
  const { elementId } = wait;
  const chain = step.causation;
  const handler = findHandler(step, step.token(wait.token), 'error', code);
  if (!handler && !step.state.caller) {
    return step.emit({ type: 'ErrorDeclined', elementId, origin, chain });
  }
  const variables = unlessEmpty({ ...returnedOnThrow(step, wait, written), ...command.variables });
  if (!handler) {
    return step.emit({ type: 'ErrorPassedUp', elementId, origin, code, message, variables, chain });
  }
  narrowCausation(step, elementId, wait.spread ?? 1);
  step.emit({ type: 'ErrorThrown', elementId, code, message });
  catchError(step, handler, { code, message, variables });
}
