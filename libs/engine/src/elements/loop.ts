/** An activity that runs several times. One token stands for the whole, and holds its rounds. */
import type { Element, StandardLoop } from '@millrace/bpmn';
import type { Variables } from '@millrace/contracts';
import type { Next } from '../lifecycle/run';
import { localsOf } from '../state/scopes';
import type { Token } from '../state/state';
import { holds, scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import { partition, write } from '../step/variables';
import { compensationOf } from './compensation';
import { advanceMultiInstance, leaveInnerInstance, performMultiInstance } from './multi-instance';

export function performLoop({ loop }: Element, step: Step, body: Token): Next {
  return loop?.type === 'multiInstance' ? performMultiInstance(loop, step, body) : 'advance';
}

export function advanceLoop({ loop }: Element, step: Step, body: Token): Next {
  if (!loop || body.children?.size) return undefined;
  if (loop.type === 'multiInstance') return advanceMultiInstance(loop, step, body);

  const rounds = body.loop?.started ?? 0;
  if (!goesOn(loop, rounds, step, body)) return 'finish';
  startRound(step, body, { loopCounter: rounds + 1 });
  return undefined;
}

export function finishLoop({ id, loop }: Element, step: Step, body: Token): Next {
  if (loop?.type === 'multiInstance' && loop.output) {
    write(step, body, { [loop.output.collection]: [...(body.loop?.outputs ?? [])] }, id);
  }
  return 'leave';
}

export function startRound(step: Step, body: Token, variables: Variables): void {
  const token = step.state.lastToken + 1;
  const { elementId, id: scope } = body;
  const index = body.loop?.started ?? 0;
  step.emit({ type: 'ElementEntered', elementId, token, scope, index, variables });
  step.schedule(step.token(token), 'enter');
}

export function leaveRound(element: Element, step: Step, token: Token): Next {
  const { id: elementId, loop } = element;
  if (loop?.type === 'multiInstance') return leaveInnerInstance(element, loop, step, token);
  const compensation = compensationOf(element, token);
  step.emit({ type: 'ElementCompleted', elementId, token: token.id, ...compensation });
  step.schedule(step.parentOf(token), 'advance');
  return undefined;
}

/** The variables that tell one round from the others. */
export function loopVariablesOf({ loop }: Element, token: Token): Variables {
  if (!loop) return {};
  const names = loop.type === 'multiInstance' ? [loop.elementVariable, loop.output?.variable] : [];
  return partition(localsOf(token), (name) => name === 'loopCounter' || names.includes(name))[0];
}

function goesOn(loop: StandardLoop, rounds: number, step: Step, body: Token): boolean {
  if (rounds >= (loop.maximum ?? Infinity)) return false;
  if (!loop.condition || (rounds === 0 && !loop.testsBefore)) return true;
  return holds(loop.condition, scopeOf(step, body, { loopCounter: rounds }));
}
