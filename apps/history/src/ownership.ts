import type { Bus } from '@millrace/bus';

/**
 * Whether calls with this key come to this replica. Background work is divided in the same way,
 * which only saves effort: two replicas that do the same work are still correct.
 */
export function ownsKey({ replicas }: Bus, key: string): boolean {
  return (replicas.ownerOf('history', key)?.id ?? replicas.ownId) === replicas.ownId;
}
