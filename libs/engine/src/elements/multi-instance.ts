import type { Element, ExpressionScope, LoopEvent, MultiInstance, Trigger } from '@millrace/bpmn';
import { type Json, limits, sizeOf, type Variables } from '@millrace/contracts';
import { compensationOf } from '../lifecycle/completion';
import { interruptChildren } from '../lifecycle/interruption';
import { complete } from '../lifecycle/run';
import { COUNT_NAMES } from '../state/instance-counts';
import { lookUpVariable } from '../state/scopes';
import type { Token } from '../state/state';
import type { Next } from '../step/behaviour';
import { requireRoom } from '../step/capacity';
import { checkFanOut } from '../step/causation';
import {
  evaluateCount,
  evaluateForStorage,
  evaluateList,
  holdsIfSet,
  scopeOf,
} from '../step/evaluate';
import { FIX_AND_RESOLVE, IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';
import { fire } from '../triggers/fire';
import { startIteration } from './iteration';

export function performMultiInstance(loop: MultiInstance, step: Step, body: Token): Next {
  const scope = scopeOf(step, body);
  const items = loop.gives === 'collection' ? evaluateList(loop.source, scope) : undefined;
  const total = items?.length ?? evaluateCount(loop.source, scope);
  checkTotal(loop, step, body, total);
  // Each inner instance gets its item, and a copy of the output's variable if that is set outside.
  const own =
    loop.output?.variable === undefined ? undefined : lookUpVariable(body, loop.output.variable);
  const bytes = sizeOf(items) + (loop.isSequential || !own ? 0 : total * sizeOf(own));
  requireRoom(step.state, bytes);
  const startsAtOnce = !loop.isSequential && step.budget.covers(total, bytes);
  checkFanOut(step, step.elementOf(body), total);
  step.emit({
    type: 'LoopPlanned',
    elementId: body.elementId,
    token: body.id,
    total,
    // The collection is read once. If all start at once, each item is in the event of its instance.
    items: startsAtOnce ? undefined : items,
    collects: loop.output && true,
    chain: loop.isSequential ? step.causation : undefined,
  });
  if (loop.isSequential || total === 0) return 'advance';
  if (startsAtOnce) {
    for (let index = 0; index < total; index++) startInstance(loop, step, body, items?.[index]);
  } else step.agenda.urgent.add({ fanOut: body.id });
  return undefined;
}

function checkTotal(loop: MultiInstance, step: Step, { elementId }: Token, total: number): void {
  if (total > limits.fanOut) {
    const message = `"${elementId}" would run ${total} times, and the limit is ${limits.fanOut}.`;
    throw new IncidentCause('TOO_MANY_INSTANCES', `${message} ${FIX_AND_RESOLVE}`);
  }
  if (loop.isSequential || step.state.tokens.size + total <= limits.tokens) return;
  throw new IncidentCause(
    'TOO_MANY_INSTANCES',
    `With the ${total} inner instances of "${elementId}", the instance would have more than ` +
      `${limits.tokens} tokens. Resolve this incident when others have ended.`,
  );
}

/** Starts more inner instances of a parallel activity. None of them runs until all have started. */
export function continueFanOut(step: Step, body: Token): void {
  const { loop } = step.elementOf(body);
  if (loop?.type !== 'multiInstance' || !body.loop) return;
  const { total = 0, items } = body.loop;
  while (body.loop.started < total && !step.budget.isSpent) {
    startInstance(loop, step, body, items?.[body.loop.started]);
  }
  if (body.loop.started < total) step.agenda.urgent.add({ fanOut: body.id });
}

export function advanceMultiInstance(loop: MultiInstance, step: Step, body: Token): Next {
  const { started = 0, total = 0, items, chain } = body.loop ?? {};
  if (started >= total) return 'finish';
  // Each inner instance is caused by the activity, and not by the inner instance before it.
  if (step.causation) step.causation = chain;
  startInstance(loop, step, body, items?.[started]);
  return undefined;
}

export function leaveInnerInstance(
  element: Element,
  loop: MultiInstance,
  step: Step,
  token: Token,
): Next {
  const body = step.parentOf(token);
  const output =
    loop.output && evaluateForStorage(step, loop.output.element, scopeOf(step, token), token.bytes);
  const isWatched = loop.completionCondition !== undefined || loop.events.length > 0;
  const scope = scopeOf(step, token, isWatched ? countsAfter(body) : undefined);
  const isDone = loop.completionCondition && holdsIfSet(loop.completionCondition, scope);
  const events = loop.events.filter((event) => isDue(event, body, scope));

  step.emit({
    type: 'ElementCompleted',
    elementId: element.id,
    token: token.id,
    output,
    ...compensationOf(element, token),
  });
  if (body.watchers?.size) step.changes.push({ scope: body, names: COUNT_NAMES });
  for (const { trigger } of events) throwToBoundary(element, step, body, trigger);
  if (isDone && step.isAlive(body)) {
    interruptChildren(step, body);
    complete(step, body);
  } else if (!body.children?.size) step.schedule(body, 'advance');
  return undefined;
}

function startInstance(loop: MultiInstance, step: Step, body: Token, item: Json | undefined): void {
  startIteration(step, body, innerVariablesOf(loop, body, item));
}

/** The local variables with which the next inner instance begins. */
export function innerVariablesOf(
  loop: MultiInstance,
  body: Token,
  item: Json | undefined,
): Variables {
  const { elementVariable, indexVariable, output, firstCounter } = loop;
  // Each inner instance has its own output variable, so that they do not overwrite each other.
  const own = output?.variable;
  const loopCounter = (body.loop?.started ?? 0) + firstCounter;
  const variables: Variables =
    elementVariable === undefined || item === undefined
      ? { loopCounter }
      : { loopCounter, [elementVariable]: item };
  if (indexVariable !== undefined) variables[indexVariable] = loopCounter - firstCounter;
  const isOwnSet = own === undefined || Object.hasOwn(variables, own);
  return isOwnSet ? variables : { [own]: lookUpVariable(body, own) ?? null, ...variables };
}

/** The counts that change once one more instance has completed. */
function countsAfter(body: Token): Variables {
  const completed = (body.loop?.completed ?? 0) + 1;
  const active = (body.children?.size ?? 1) - 1;
  return {
    numberOfActiveInstances: active,
    numberOfCompletedInstances: completed,
    nrOfActiveInstances: active,
    nrOfCompletedInstances: completed,
  };
}

function isDue({ when }: LoopEvent, body: Token, scope: ExpressionScope): boolean {
  if (when === 'each') return true;
  return when === 'first' ? body.loop?.completed === 0 : holdsIfSet(when, scope);
}

function throwToBoundary(element: Element, step: Step, body: Token, thrown: Trigger): void {
  const subjectOf = (trigger: Trigger): unknown =>
    'name' in trigger && typeof trigger.name !== 'string'
      ? trigger.name.text
      : 'code' in trigger && trigger.code?.text;
  for (const event of element.boundaryEvents) {
    const catches = event.triggers.some(
      (each) => each.type === thrown.type && subjectOf(each) === subjectOf(thrown),
    );
    if (catches && step.isAlive(body)) fire(step, body, event);
  }
}
