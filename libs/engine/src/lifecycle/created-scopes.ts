/**
 * The stages of a scope whose tokens come from a modification or a restart. The scope listens for
 * its events, but has no input mappings and sends no token from its start events.
 */
import type { Token } from '../state/state';
import type { Next } from '../step/behaviour';
import type { Step } from '../step/step';

export function attach(step: Step, token: Token): Next {
  if (token.index === undefined) {
    step.engine.triggers.listenFor(step, token, step.elementOf(token).boundaryEvents);
  }
  return 'open';
}

export function open(step: Step, token: Token): Next {
  if (token.role !== 'loop' && !token.stopped) {
    step.engine.triggers.listenFor(step, token, step.contentsOf(token).handlerStarts);
  }
  // The tokens inside may have ended while an incident stopped the scope.
  return token.children?.size ? undefined : 'advance';
}
