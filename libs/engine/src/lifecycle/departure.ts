/** The stages from the end of a token's work until it has left its element. */
import type { Element } from '@millrace/bpmn';
import type { Variables } from '@millrace/contracts';
import { finishInBatch } from '../batch/member';
import { behaviourOf } from '../elements';
import { compensationOf } from '../elements/compensation';
import { finishLoop, leaveRound, loopVariablesOf } from '../elements/loop';
import type { Token } from '../state/state';
import { growthBy, requireRoom } from '../step/capacity';
import { scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import { applyMappings, declare, partition, write } from '../step/variables';
import { conditionalFlows, takeFlows } from './flows';
import type { Next } from './run';

export function finish(step: Step, token: Token, result: Variables | undefined): Next {
  const element = step.elementOf(token);
  if (token.role === 'loop') return finishLoop(element, step, token);

  if (result) requireRoom(step.state, growthBy(token, result));
  const outputs = element.outputs.length > 0 ? outputsOf(element, step, token, result) : undefined;
  if (result && element.mergesResult) write(step, token, result, element.id);
  if (outputs) {
    // Outputs pass the element's own inputs by, or none could bear the name of an input.
    const ofRound = token.index === undefined ? {} : loopVariablesOf(element, token);
    const [own, others] = partition(outputs, (name) => Object.hasOwn(ofRound, name));
    declare(step, token, own, element.id);
    write(step, step.parentOf(token), others, element.id);
  }
  if (result && !element.mergesResult && token.index !== undefined) {
    keepForOutputElement(element, step, token, result, outputs);
  }
  return token.member ? finishInBatch(step, token, token.member.id) : 'leave';
}

export function leave(step: Step, token: Token): Next {
  const element = step.elementOf(token);
  if (token.index !== undefined) return leaveRound(element, step, token);

  const choose = behaviourOf(element).choose ?? conditionalFlows;
  const flows = choose(element, step, token);
  const type = token.role === 'loop' ? 'LoopCompleted' : 'ElementCompleted';
  step.emit({ type, elementId: element.id, token: token.id, ...compensationOf(element, token) });
  takeFlows(step, step.parentOf(token), element, flows);
  return undefined;
}

function outputsOf(element: Element, step: Step, token: Token, result?: Variables): Variables {
  const existing = scopeOf(step, token.parent);
  return applyMappings(step, element.outputs, scopeOf(step, token, result), existing);
}

/** A loop's output element may name something that the work brought and no output mapped. */
function keepForOutputElement(
  { id, loop }: Element,
  step: Step,
  token: Token,
  result: Variables,
  outputs: Variables = {},
): void {
  const names = loop?.type === 'multiInstance' ? (loop.output?.element.names ?? []) : [];
  const [kept] = partition(result, (name) => names.includes(name) && !Object.hasOwn(outputs, name));
  declare(step, token, kept, id);
}
