/** An operator's commands for an instance as a whole. */
import { type InstanceCommand, type Refusal, refuse } from '@millrace/contracts';
import { endInstance } from '../lifecycle/interruption';
import { runAgenda } from '../lifecycle/run-agenda';
import type { Step } from '../step/step';
import { checkConditionsOf } from '../triggers/condition';
import type { Apply } from './handler';
import { whyNotRunning, whySuspended } from './refusals';

/** An instance that has reached the history limit can still be cancelled. */
export function cancel(step: Step): Refusal | undefined {
  const refusal = whyNotRunning(step.state);
  if (refusal) return refusal;
  endInstance(step, { type: 'InstanceCancelled' });
  return undefined;
}

export function suspend(step: Step): Refusal | undefined {
  const refusal = whySuspended(step.state);
  if (!refusal) step.emit({ type: 'InstanceSuspended' });
  return refusal;
}

export function resume(step: Step, applyDeferred: Apply<InstanceCommand>): Refusal | undefined {
  const { state } = step;
  if (state.status !== 'suspended') {
    return refuse('conflict', 'INSTANCE_NOT_SUSPENDED', 'The instance is not suspended.');
  }
  const { deferred } = state;
  const waitsBefore = new Map(state.waits);
  step.emit({ type: 'InstanceResumed' });
  step.resumePostponedWork();
  for (const command of deferred) {
    republishIfUnsubscribed(step, command, waitsBefore);
    if (state.endedAt === null) applyDeferred(step, command);
    runAgenda(step);
  }
  step.causation = undefined;
  recheckConditionsAndJoins(step);
  return undefined;
}

/** Needed after a resume or a migration, when variables or the model have changed unchecked. */
export function recheckConditionsAndJoins(step: Step): void {
  for (const token of [...step.state.tokens.values()]) {
    checkConditionsOf(step, token);
    if (token.held?.size || token.fired?.size) step.scopesToRecheck.add(token);
  }
}

/**
 * Publishes a deferred message again if an earlier deferred command closed its subscription. This
 * is for messages that 0.1.0 deferred. One with a receipt is given back when its subscription closes.
 */
function republishIfUnsubscribed(
  step: Step,
  command: InstanceCommand,
  before: Step['state']['waits'],
): void {
  if (command.type !== 'deliver' || command.receipt) return;
  for (const id of command.subscriptionIds) {
    const wait = before.get(id);
    if (wait?.kind !== 'subscription' || wait.topic !== 'message') continue;
    if (step.state.waits.has(id) || step.state.endedAt !== null) continue;
    const { elementId, name, key } = wait;
    const { variables, chain } = command;
    step.emit({
      type: 'MessagePublished',
      elementId,
      name,
      key: key || undefined,
      variables,
      chain,
    });
  }
}
