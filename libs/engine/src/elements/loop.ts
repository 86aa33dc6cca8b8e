/** An activity that runs several times. One token, the body, contains those of the iterations. */
import type { Element, StandardLoop } from '@millrace/bpmn';
import { compensationOf } from '../lifecycle/completion';
import type { Token } from '../state/state';
import type { Next } from '../step/behaviour';
import { holds, scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import { write } from '../step/variables';
import { startIteration } from './iteration';
import { advanceMultiInstance, leaveInnerInstance, performMultiInstance } from './multi-instance';

export function performLoop({ loop }: Element, step: Step, body: Token): Next {
  return loop?.type === 'multiInstance' ? performMultiInstance(loop, step, body) : 'advance';
}

export function advanceLoop({ loop }: Element, step: Step, body: Token): Next {
  if (!loop || body.children?.size) return undefined;
  if (loop.type === 'multiInstance') return advanceMultiInstance(loop, step, body);

  const iterations = body.loop?.started ?? 0;
  if (!shouldRepeat(loop, iterations, step, body)) return 'finish';
  startIteration(step, body, { loopCounter: iterations + 1 });
  return undefined;
}

export function finishLoop({ id, loop }: Element, step: Step, body: Token): Next {
  if (loop?.type === 'multiInstance' && loop.output) {
    write(step, body, { [loop.output.collection]: [...(body.loop?.outputs ?? [])] }, id);
  }
  return 'leave';
}

export function leaveIteration(element: Element, step: Step, token: Token): Next {
  const { id: elementId, loop } = element;
  if (loop?.type === 'multiInstance') return leaveInnerInstance(element, loop, step, token);
  const compensation = compensationOf(element, token);
  step.emit({ type: 'ElementCompleted', elementId, token: token.id, ...compensation });
  step.schedule(step.parentOf(token), 'advance');
  return undefined;
}

function shouldRepeat(loop: StandardLoop, iterations: number, step: Step, body: Token): boolean {
  if (iterations >= (loop.maximum ?? Infinity)) return false;
  if (!loop.condition || (iterations === 0 && !loop.testsBefore)) return true;
  return holds(loop.condition, scopeOf(step, body, { loopCounter: iterations }));
}
