import { limits, notFound, type Refusal, refuse } from '@millrace/contracts';
import type { InstanceState } from '../state/state';

/** Why an instance takes no order from a user, if it takes none. */
export function whyClosed(state: InstanceState): Refusal | undefined {
  if (state.version === 0) return notFound('instance', state.id);
  if (state.endedAt === null) return undefined;
  return refuse('conflict', 'INSTANCE_ENDED', `The instance is already ${state.status}.`);
}

export function whyFull(state: InstanceState): Refusal | undefined {
  if (state.version < limits.historyEvents) return undefined;
  const message = `The history has reached ${limits.historyEvents} events. Cancel the instance.`;
  return refuse('conflict', 'HISTORY_TOO_LONG', message);
}

export function whySuspended(state: InstanceState): Refusal | undefined {
  if (state.status !== 'suspended') return undefined;
  return refuse('conflict', 'INSTANCE_SUSPENDED', 'The instance is suspended. Resume it first.');
}
