/** The stages from a token's arrival at an element until its work is done. */
import { arriveAtBatch } from '../batch/member';
import { behaviourOf } from '../elements';
import { advanceCompensation } from '../elements/compensation';
import { advanceLoop, performLoop } from '../elements/loop';
import { advanceProcess, performProcess } from '../elements/process';
import type { Token } from '../state/state';
import { scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import { applyMappings, declare } from '../step/variables';
import { listenFor } from '../triggers/listen';
import { isStuck } from './incidents';
import { gather } from './joins';
import type { Next } from './run';

export function enter(step: Step, token: Token): Next {
  const element = step.elementOf(token);
  step.guard.admit(token, element);
  if (element.startQuantity > 1 && token.flowId && !gather(step, token, element.startQuantity)) {
    return undefined;
  }
  // Most elements have nothing to do in the stages between.
  return element.inputs.length + element.boundaryEvents.length > 0 ? 'prepare' : 'perform';
}

/** In place of `enter`, for a token that is put on an event because the event has happened. */
export function caught(step: Step, token: Token): Next {
  step.guard.admit(token, step.elementOf(token));
  return 'finish';
}

export function prepare(step: Step, token: Token): Next {
  const { id, inputs } = step.elementOf(token);
  if (token.role === 'element' && inputs.length > 0) {
    declare(step, token, applyMappings(step, inputs, scopeOf(step, token)), id);
  }
  return 'listen';
}

/** Boundary events belong to a loop as a whole, and not to its rounds. */
export function listen(step: Step, token: Token): Next {
  if (token.index === undefined) listenFor(step, token, step.elementOf(token).boundaryEvents);
  return 'perform';
}

export function perform(step: Step, token: Token): Next {
  if (token.role === 'process') return performProcess(step, token);
  const element = step.elementOf(token);
  if (token.role === 'loop') return performLoop(element, step, token);
  if (element.batch && !token.member) return arriveAtBatch(element, element.batch, step, token);
  return behaviourOf(element).perform(element, step, token);
}

/** Something inside this token has ended. */
export function advance(step: Step, token: Token): Next {
  if (isStuck(token)) return undefined;
  if (token.role === 'process') return advanceProcess(step, token);
  if (token.role === 'compensation') return advanceCompensation(step, token);
  const element = step.elementOf(token);
  if (token.role === 'loop') return advanceLoop(element, step, token);
  if (token.member && token.member.status !== 'released') return undefined;
  return behaviourOf(element).advance?.(element, step, token);
}
