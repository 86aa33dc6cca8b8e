import { type InstanceCommand, limits, notFound, type Refusal, refuse } from '@millrace/contracts';
import type { InstanceState } from '../state/state';
import { hasRoomFor, INSTANCE_FULL } from '../step/capacity';

/** Refuses a user's command if the instance has not started or has ended. */
export function whyNotRunning(state: InstanceState): Refusal | undefined {
  if (state.version === 0) return notFound('instance', state.id);
  if (state.endedAt === null) return undefined;
  return refuse('conflict', 'INSTANCE_ENDED', `The instance is already ${state.status}.`);
}

export function whyHistoryFull(state: InstanceState): Refusal | undefined {
  if (state.version < limits.historyEvents) return undefined;
  const message = `The history has reached ${limits.historyEvents} events. Cancel the instance.`;
  return refuse('conflict', 'HISTORY_TOO_LONG', message);
}

export function whySuspended(state: InstanceState): Refusal | undefined {
  if (state.status !== 'suspended') return undefined;
  return refuse('conflict', 'INSTANCE_SUSPENDED', 'The instance is suspended. Resume it first.');
}

export function whyTooLarge(state: InstanceState, growth: number): Refusal | undefined {
  if (hasRoomFor(state, growth)) return undefined;
  const message = `${INSTANCE_FULL}, or store large data elsewhere and pass a reference.`;
  return refuse('tooLarge', 'INSTANCE_TOO_LARGE', message);
}

/**
 * An instance with an incident, or a suspended one, stores the variables that arrive. When these
 * have filled the instance, it refuses more, and their sender tries again later.
 */
export function whyOverloaded(state: InstanceState, command: InstanceCommand): Refusal | undefined {
  const isStopped = state.incidents > 0 || state.status === 'suspended';
  if (!isStopped || state.heldBytes <= limits.instanceBytes) return undefined;
  const { variables, result } = command as { variables?: unknown; result?: unknown };
  if (variables === undefined && result === undefined) return undefined;
  return refuse('overloaded', 'INSTANCE_TOO_LARGE', `${INSTANCE_FULL}.`);
}

export function whyBusy(state: InstanceState): Refusal | undefined {
  if (!state.postponed) return undefined;
  const message =
    state.status === 'suspended'
      ? 'The instance has tokens that are about to move. Resume it first.'
      : 'The instance is still running a large piece of work. Try again when it has finished.';
  return refuse('conflict', 'INSTANCE_BUSY', message);
}
