/** The hooks for the execution listeners of an element that is not interrupted. */
import type { Flow } from '@millrace/bpmn';
import type { Variables } from '@millrace/contracts';
import type { Stage } from '../events';
import { closeAllWaits, interruptChildren } from '../lifecycle/interruption';
import type { Token } from '../state/state';
import { growthBy, requireRoom } from '../step/capacity';
import type { Step } from '../step/step';
import { unlessEmpty, write } from '../step/variables';
import { hasListeners, putRun, runListeners } from './runs';

export function beforeWork(step: Step, token: Token, stage: Stage, result?: Variables): boolean {
  const point = token.role === 'loop' ? 'beforeAll' : 'start';
  if (!hasListeners(step, token, point)) return false;
  return runListeners(step, token, { point, stage, payload: unlessEmpty(result) });
}

export function beforeOutputs(step: Step, token: Token, result?: Variables): boolean {
  // The listener of a timeout may still be running when its task is completed.
  interruptChildren(step, token);
  if (token.hasEnded || !hasListeners(step, token, 'beforeOutputs')) return false;
  const isProcess = token.role === 'process';
  const isMerged = result !== undefined && step.elementOf(token).mergesResult;
  if (result) requireRoom(step.state, growthBy(token, result));
  closeAllWaits(step, token);
  // The listeners must see the result, and the mappings must see what the listeners make of it.
  if (isMerged) write(step, token, result, token.elementId);
  return runListeners(step, token, {
    point: 'beforeOutputs',
    stage: isProcess ? 'advance' : 'finish',
    payload: isMerged ? undefined : unlessEmpty(result),
  });
}

export function afterOutputs(step: Step, token: Token): boolean {
  if (!hasListeners(step, token, 'afterOutputs')) return false;
  closeAllWaits(step, token);
  return runListeners(step, token, { point: 'afterOutputs' });
}

export function beforeFlow(step: Step, scope: Token, flow: Flow): boolean {
  if (!flow.listeners?.take) return false;
  step.schedule(putRun(step, scope, flow.source.id, { point: 'take', flowId: flow.id }), 'perform');
  return true;
}
