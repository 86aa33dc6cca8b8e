/** Ends tokens and creates others, all or nothing. Everything is checked before the first event. */
import {
  type Activation,
  limits,
  type Modification,
  type Refusal,
  refuse,
} from '@millrace/contracts';
import { endInstance, interrupt } from '../lifecycle/interruption';
import { postponeWhileSuspended } from '../lifecycle/postponement';
import { isEnding, isOutsideWork } from '../state/listener-runs';
import { sizeOfVariables, sum } from '../state/sizes';
import type { Token } from '../state/state';
import type { Step } from '../step/step';
import { correct } from '../step/variables';
import { activateAll } from './activate';
import { Faults } from './faults';
import { findPlacements, type Placement } from './placements';
import { addEmptiedScopes, findTerminations, Terminations } from './terminations';

export interface ModificationPlan {
  terminations: Terminations;
  placements: Placement[];
  /** The scopes that lose their last token, and go on with their next iteration or handler. */
  continuing: Token[];
}

export function planModification(
  step: Step,
  modification: Modification,
): ModificationPlan | Refusal {
  const { state, process } = step;
  const faults = new Faults(process.key);
  faults.add(undefined, whyNotModifiable(step, modification));
  const terminations = findTerminations(step, modification.terminate, faults);
  const placements = findPlacements(step, modification.activate, terminations, faults);
  checkRepeats(placements, faults);
  if (placements.length > 0 && state.tokens.size + placements.length > limits.tokens) {
    faults.add(undefined, `The instance would have more than ${limits.tokens} tokens.`);
  }
  if (!faults.isEmpty) return refused(faults);

  const receivers = new Set(placements.map(({ scope }) => scope));
  const continuing = addEmptiedScopes(terminations, receivers, modification);
  if (state.caller && terminations.ends(state.root)) {
    const message =
      'This would end a called instance without an answer to its caller. ' +
      `Activate another element, or modify the caller ${state.caller.instanceId}.`;
    faults.add(undefined, message);
  }
  return faults.isEmpty ? { terminations, placements, continuing } : refused(faults);
}

/** The bytes of the local variables that the new tokens get. */
export function sizeOfPlacements(placements: readonly Placement[]): number {
  const sizes = new Map<Placement['variables'], number>();
  return sum(placements, ({ variables }) => {
    const size = sizes.get(variables) ?? sizeOfVariables(variables);
    sizes.set(variables, size);
    return size;
  });
}

export function applyModification(
  step: Step,
  modification: Modification,
  { terminations, placements, continuing }: ModificationPlan,
): void {
  const { root } = step.state;
  recordRequest(step, modification, placements);
  correct(step, root, modification.variables ?? {});
  if (terminations.ends(root)) return endInstance(step, { type: 'InstanceTerminated' });
  for (const token of terminations.outermost()) interrupt(step, token);
  activateAll(step, placements);
  for (const scope of continuing) step.schedule(scope, 'advance');
  step.engine.listeners.startNoted(step);
  postponeWhileSuspended(step);
}

/** For an instance that starts at these elements, and not at a start event. */
export function planStartAt(step: Step, elementIds: readonly string[]): Placement[] | Refusal {
  const faults = new Faults(step.process.key);
  const placements = findPlacements(step, activationsOf(elementIds), new Terminations(), faults);
  if (faults.isEmpty) return placements;
  const message = `The instance cannot start there. ${faults.text}`;
  return refuse('unprocessable', 'INVALID_START_AT', message, faults.list);
}

export function applyStartAt(step: Step, placements: readonly Placement[]): void {
  const activate = activationsOf(placements.map(({ element }) => element.id));
  recordRequest(step, { terminate: [], activate }, placements);
  step.schedule(step.state.root, 'open');
  activateAll(step, placements);
}

function activationsOf(elementIds: readonly string[]): Activation[] {
  return elementIds.map((elementId) => ({ elementId }));
}

function recordRequest(
  step: Step,
  { terminate, activate, reason }: Modification,
  placements: readonly Placement[],
): void {
  const terminated = terminate.map((request) =>
    'token' in request
      ? { elementId: step.token(request.token).elementId, token: request.token }
      : { elementId: request.elementId },
  );
  const scopes = new Set(placements.flatMap(({ missing }) => missing.map(({ id }) => id)));
  step.emit({
    type: 'InstanceModified',
    terminate: terminated.length > 0 ? terminated : undefined,
    activate: activate.length > 0 ? activate.map(({ elementId }) => elementId) : undefined,
    createdScopes: scopes.size > 0 ? [...scopes] : undefined,
    reason,
  });
}

function whyNotModifiable({ state }: Step, { activate }: Modification): string | undefined {
  if (state.listsRecords) return 'This stream only lists records, and is not an instance.';
  if (isEnding(state) || isOutsideWork(state.root)) {
    return 'The instance is starting or ending, and waits for its listeners.';
  }
  if (activate.length === 0 || state.root.children?.size) return undefined;
  return state.incidents > 0
    ? 'The process itself is stopped by an incident. Resolve that first.'
    : 'The instance has no tokens left, and is about to complete.';
}

/** An iteration has one place in its activity's output, so only one token can replace it. */
function checkRepeats(placements: readonly Placement[], faults: Faults): void {
  const repeated = new Set<Token>();
  for (const { repeats, element } of placements) {
    if (!repeats) continue;
    if (repeated.has(repeats)) {
      faults.add(
        element.id,
        `An iteration of "${element.id}" can be repeated only once at a time.`,
      );
    }
    repeated.add(repeats);
  }
}

function refused(faults: Faults): Refusal {
  const message = `The instance cannot be modified. ${faults.text}`;
  return refuse('conflict', 'MODIFICATION_REFUSED', message, faults.list);
}
