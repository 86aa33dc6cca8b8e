/** An operator's commands that change an instance's variables, tokens and timers. */
import { limits, notFound, type Refusal, refuse, type Variables } from '@millrace/contracts';
import { beforeUpdateTask } from '../listeners/task';
import { applyModification, planModification, sizeOfPlacements } from '../modification/modify';
import { isOwnRun } from '../state/listener-runs';
import { ownValue } from '../state/scopes';
import { sizeOfVariable, sizeOfVariables, sum } from '../state/sizes';
import type { Token } from '../state/state';
import type { Step } from '../step/step';
import { correct } from '../step/variables';
import type { CommandOf } from './handler';
import { whyTooLarge } from './refusals';

/** Allowed while suspended, as the usual way to repair an instance. Conditions see it on resume. */
export function setVariables(step: Step, command: CommandOf<'setVariables'>): Refusal | undefined {
  const scope = scopeOfVariables(step, command);
  if ('ok' in scope) return scope;
  const refusal = whyTooLarge(step.state, growthOf(scope, command.variables));
  if (refusal) return refusal;
  if (!beforeUpdateTask(step, scope, command.variables)) correct(step, scope, command.variables);
  return undefined;
}

export function modify(step: Step, command: CommandOf<'modify'>): Refusal | undefined {
  const plan = planModification(step, command);
  if ('ok' in plan) return plan;
  const localBytes = sizeOfPlacements(plan.placements);
  if (localBytes > limits.requestBytes) {
    const message =
      `The new tokens would get more than ${limits.requestBytes / 2 ** 20} MiB of local variables. ` +
      'Set a process variable instead.';
    return refuse('tooLarge', 'VARIABLES_TOO_LARGE', message);
  }
  const growth = localBytes + growthOf(step.state.root, command.variables ?? {});
  const refusal = whyTooLarge(step.state, growth);
  if (!refusal) applyModification(step, command, plan);
  return refusal;
}

/** A timer that has fired while the instance was suspended is no longer open. */
export function rescheduleTimer(
  step: Step,
  { id, dueAt: wanted }: CommandOf<'rescheduleTimer'>,
): Refusal | undefined {
  const timer = step.state.waits.get(id);
  if (timer?.kind !== 'timer' || timer.isWithheld) return notFound('timer', id);
  // A time in the past would count as a timer that the service has failed to fire.
  const dueAt = Math.max(wanted, step.now);
  step.emit({ type: 'TimerRescheduled', elementId: timer.elementId, timerId: id, dueAt });
  return undefined;
}

function growthOf(scope: Token, variables: Variables): number {
  const sizeBefore = (name: string): number => sizeOfVariable(name, ownValue(scope, name));
  return sizeOfVariables(variables) - sum(Object.keys(variables), sizeBefore);
}

function scopeOfVariables(
  { state, process }: Step,
  { token: id, elementId }: CommandOf<'setVariables'>,
): Token | Refusal {
  if (id !== undefined) {
    const message = `The instance has no token ${id}. List its tokens to find the one you need.`;
    return state.tokens.get(id) ?? refuse('notFound', 'TOKEN_NOT_FOUND', message);
  }
  if (elementId === undefined || elementId === process.key) return state.root;

  const atElement = [...state.tokens.values()].filter(
    (token) => token.elementId === elementId && token.role !== 'compensation' && !isOwnRun(token),
  );
  // The element's local variables are in its iterations, and not in the loop around them.
  const tokens = atElement.filter(({ role, children }) => role !== 'loop' || !children?.size);
  const [first, second] = tokens;
  if (!first) {
    const message = process.elements.has(elementId)
      ? `No token is at "${elementId}", so it has no local variables.`
      : `The process has no element "${elementId}".`;
    return refuse('notFound', 'TOKEN_NOT_FOUND', message);
  }
  if (!second) return first;
  const message =
    `${tokens.length} tokens are at "${elementId}", such as ${first.id} and ${second.id}. ` +
    'Give one of them as the token.';
  return refuse('conflict', 'AMBIGUOUS_ELEMENT', message);
}
