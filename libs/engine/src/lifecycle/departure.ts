/** The stages from the end of a token's work until it has left its element. */
import type { Element } from '@millrace/bpmn';
import type { Variables } from '@millrace/contracts';
import type { Token } from '../state/state';
import type { Next } from '../step/behaviour';
import { growthBy, requireRoom } from '../step/capacity';
import { scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import { applyMappings, declare, partition, write } from '../step/variables';
import { compensationOf, loopVariablesOf } from './completion';
import { conditionalFlows, takeFlows } from './flows';

export function finish(step: Step, token: Token, result: Variables | undefined): Next {
  const element = step.elementOf(token);
  if (token.role === 'loop') return step.engine.loop.finish(element, step, token);
  const listeners = element.listeners && step.engine.listeners;
  if (listeners?.beforeOutputs(step, token, result)) return undefined;

  if (result) requireRoom(step.state, growthBy(token, result));
  const outputs = element.outputs.length > 0 ? outputsOf(element, step, token, result) : undefined;
  if (result && element.mergesResult) write(step, token, result, element.id);
  if (outputs) {
    // Outputs skip the element's local scope. Otherwise an input would capture an output of the
    // same name.
    const ofIteration = token.index === undefined ? {} : loopVariablesOf(element, token);
    const [own, others] = partition(outputs, (name) => Object.hasOwn(ofIteration, name));
    declare(step, token, own, element.id);
    write(step, step.parentOf(token), others, element.id);
  }
  if (result && !element.mergesResult && token.index !== undefined) {
    keepForOutputElement(element, step, token, result, outputs);
  }
  if (listeners?.afterOutputs(step, token)) return undefined;
  return step.engine.batch.beforeLeave(step, token) ? undefined : 'leave';
}

export function leave(step: Step, token: Token): Next {
  const element = step.elementOf(token);
  if (token.index !== undefined) return step.engine.loop.leaveIteration(element, step, token);

  const choose = step.behaviourOf(element).choose ?? conditionalFlows;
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

/** Keeps the result variables that a loop's output element reads and that no output maps. */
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
