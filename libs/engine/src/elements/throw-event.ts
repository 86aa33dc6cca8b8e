import {
  type CodedTrigger,
  type ExpressionScope,
  textOf,
  type ThrowingElement,
  type Trigger,
} from '@millrace/bpmn';
import type { Variables } from '@millrace/contracts';
import type { EventData } from '../events';
import { complete } from '../lifecycle/run';
import { localsOf, lookUpVariable, visibleTo } from '../state/scopes';
import type { Token } from '../state/state';
import type { Behaviour } from '../step/behaviour';
import { broadcastCausation, extendCausation } from '../step/causation';
import { evaluate, evaluateName, scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import { unlessEmpty } from '../step/variables';
import { type BpmnError, outlivesError, throwError } from '../triggers/error';
import { catchEscalation } from '../triggers/escalation';
import { findHandler } from '../triggers/handlers';
import { correlationKey, deliverOwnSignal } from '../triggers/subscription';
import { throwCompensation } from './compensation';
import { terminate } from './process';
import { openJob } from './service-task';
import { cancelTransaction } from './transaction';

/** An intermediate throw event, an end event, or a send task that publishes its own message. */
export const throwEvent: Behaviour<ThrowingElement['kind']> = {
  perform(event, step, token) {
    if (event.job) return openJob(step, token, event.job);
    if (event.triggers.length === 0) return 'finish';

    const scope = scopeOf(step, token);
    // The payload of an event consists of the variables that its input mappings declare.
    const payload = unlessEmpty(localsOf(token));
    const outgoing = event.triggers.flatMap(
      (each) => outgoingEventOf(step, token, each, payload) ?? [],
    );
    const last = event.triggers.find(({ type }) => type !== 'message' && type !== 'signal');
    const action = actionOf(step, token, last, scope, payload);

    for (const sent of outgoing) step.emit(sent);
    // An end event counts as completed even if what it throws ends its scope.
    if (event.kind === 'endEvent' && !action.holdsToken) complete(step, token);
    for (const sent of outgoing) {
      if (sent.type === 'SignalThrown') deliverOwnSignal(step, sent.name, sent.variables);
    }
    if (step.isAlive(action.holdsToken ? token : step.parentOf(token))) action.run();
    return action.holdsToken || event.kind === 'endEvent' ? undefined : 'finish';
  },
};

function outgoingEventOf(
  step: Step,
  token: Token,
  trigger: Trigger,
  variables: Variables | undefined,
): EventData | undefined {
  if (trigger.type !== 'message' && trigger.type !== 'signal') return undefined;
  const scope = scopeOf(step, token);
  const common = { elementId: token.elementId, name: evaluateName(trigger.name, scope), variables };
  if (trigger.type === 'message') {
    const key = correlationKey(step, trigger, scope);
    return { type: 'MessagePublished', ...common, key, chain: broadcastCausation(step, token) };
  }
  if (trigger.sendsAll) common.variables = unlessEmpty(visibleTo(token));
  if (common.name.startsWith('@') && step.state.target) {
    common.variables = {
      record: lookUpVariable(step.state.root, 'record') ?? null,
      ...common.variables,
    };
  }
  return { type: 'SignalThrown', ...common, chain: broadcastCausation(step, token) };
}

/** What an event does besides sending, with all its expressions already evaluated. */
interface Action {
  /** Whether the token stays at the event until an answer arrives or the compensation ends. */
  holdsToken?: boolean;
  run(): void;
}

function actionOf(
  step: Step,
  token: Token,
  trigger: Trigger | undefined,
  scope: ExpressionScope,
  variables: Variables | undefined,
): Action {
  switch (trigger?.type) {
    case 'error': {
      const error = { ...evaluateCoded(trigger, scope), variables };
      const holdsToken = outlivesError(step, token, error.code);
      return { holdsToken, run: () => throwError(step, token, error) };
    }
    case 'escalation':
      return escalation(step, token, evaluateCoded(trigger, scope).code);
    case 'compensation': {
      const holdsToken = trigger.waitsForCompletion;
      return { holdsToken, run: () => throwCompensation(step, token, trigger) };
    }
    case 'terminate':
      return { run: () => terminate(step, step.parentOf(token)) };
    case 'cancel':
      return { run: () => cancelTransaction(step, token) };
    default:
      return { run: () => undefined };
  }
}

function evaluateCoded({ code, message }: CodedTrigger, scope: ExpressionScope): BpmnError {
  return {
    code: code && evaluateName(code, scope),
    message: message && textOf(evaluate(message, scope)),
  };
}

function escalation(step: Step, token: Token, code: string | undefined): Action {
  const { elementId } = token;
  // A handler in the caller may interrupt this instance, so the token waits for the answer.
  const goesUp = step.state.caller !== null && !findHandler(step, token, 'escalation', code);
  const chain = goesUp ? extendCausation(step, token) : undefined;
  const run = (): void => {
    step.emit({ type: 'EscalationThrown', elementId, code });
    if (goesUp) {
      const origin = step.nextWaitId();
      step.emit({ type: 'EscalationPassedUp', elementId, token: token.id, origin, code, chain });
    } else {
      const handler = findHandler(step, token, 'escalation', code);
      if (handler) catchEscalation(step, handler, code);
    }
  };
  return { holdsToken: goesUp, run };
}
