/** The stages from a token's arrival at an element until its work is done. */
import type { Variables } from '@millrace/contracts';
import { isWaitingForCluster } from '../state/batch/membership';
import type { Token } from '../state/state';
import type { Next } from '../step/behaviour';
import { scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import { applyMappings, declare } from '../step/variables';
import { isBlockedByIncident } from './incidents';
import { reachesStartQuantity } from './joins';

export function enter(step: Step, token: Token): Next {
  const element = step.elementOf(token);
  step.guard.countVisit(token, element);
  if (
    element.startQuantity > 1 &&
    token.flowId &&
    !reachesStartQuantity(step, token, element.startQuantity)
  ) {
    return undefined;
  }
  // Most elements have no inputs, boundary events or listeners, and can skip two stages.
  const isPlain = element.inputs.length + element.boundaryEvents.length === 0 && !element.listeners;
  return isPlain ? 'perform' : 'prepare';
}

/** Replaces `enter` for a token that was created at an event because the event has occurred. */
export function caught(step: Step, token: Token, result: Variables | undefined): Next {
  const element = step.elementOf(token);
  step.guard.countVisit(token, element);
  if (element.listeners && step.engine.listeners.beforeWork(step, token, 'finish', result)) {
    return undefined;
  }
  return 'finish';
}

export function prepare(step: Step, token: Token): Next {
  mapInputs(step, token);
  const hasListeners = step.elementOf(token).listeners !== undefined;
  return hasListeners && step.engine.listeners.beforeWork(step, token, 'listen')
    ? undefined
    : 'listen';
}

export function mapInputs(step: Step, token: Token): void {
  const { id, inputs } = step.elementOf(token);
  if (token.role === 'element' && inputs.length > 0) {
    declare(step, token, applyMappings(step, inputs, scopeOf(step, token)), id);
  }
}

/** Boundary events belong to a loop as a whole, and not to its iterations. */
export function listen(step: Step, token: Token): Next {
  if (token.index === undefined) {
    step.engine.triggers.listenFor(step, token, step.elementOf(token).boundaryEvents);
  }
  return 'perform';
}

export function perform(step: Step, token: Token): Next {
  if (token.role === 'process') return step.engine.process.perform(step, token);
  if (token.role === 'listener') return step.engine.listeners.perform(step, token);
  const element = step.elementOf(token);
  if (token.role === 'loop') return step.engine.loop.perform(element, step, token);
  if (step.engine.batch.beforePerform(element, step, token)) return undefined;
  return step.behaviourOf(element).perform(element, step, token);
}

/** Called when a token inside this one has ended. */
export function advance(step: Step, token: Token): Next {
  if (isBlockedByIncident(token)) return undefined;
  if (token.role === 'process') return step.engine.process.advance(step, token);
  if (token.role === 'compensation') return step.engine.compensation.advance(step, token);
  const element = step.elementOf(token);
  if (token.role === 'loop') return step.engine.loop.advance(element, step, token);
  if (isWaitingForCluster(token)) return undefined;
  return step.behaviourOf(element).advance?.(element, step, token);
}
