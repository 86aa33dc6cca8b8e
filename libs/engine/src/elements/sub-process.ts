import type { Element } from '@millrace/bpmn';
import { sendToken } from '../lifecycle/flows';
import type { Token } from '../state/state';
import type { Behaviour, Next } from '../step/behaviour';
import type { Step } from '../step/step';
import { listenFor } from '../triggers/listen';

export const subProcess: Behaviour = {
  perform: performSubProcess,
  advance: finishWhenEmpty,
};

export function performSubProcess({ contents }: Element, step: Step, token: Token): Next {
  if (!openScope(step, token)) return undefined;
  for (const entry of contents.entries) sendToken(step, token, entry);
  return contents.entries.length === 0 ? 'advance' : undefined;
}

export function finishWhenEmpty(_: Element, __: Step, token: Token): Next {
  return token.children?.size ? undefined : 'finish';
}

/**
 * Listens for a scope's event sub-processes. Returns whether its normal flow should still start.
 */
export function openScope(step: Step, scope: Token): boolean {
  listenFor(step, scope, step.contentsOf(scope).handlerStarts);
  return step.isAlive(scope) && !scope.stopped;
}
