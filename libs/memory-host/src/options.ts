import type { Outcome, RunScript } from '@millrace/contracts';
import type { DeliveryQueue } from './delivery-queue';

export interface MemoryHostOptions {
  /** Where the clock starts, in milliseconds since the epoch. */
  now: number;
  /** By default true. If false, an instance or cluster is removed once it has ended. */
  keepsEnded?: boolean;
  /** Whether the events of every stream are kept. By default the same as `keepsEnded`. */
  keepsHistory?: boolean;
  /**
   * Called for each command that changed an instance or a cluster, after its effects are applied
   * and before its messages are delivered. It may read the host, but must not call its actions.
   */
  listener?(streamId: string, outcome: Outcome): void;
  /** Without it, JavaScript is an incident. */
  runScript?: RunScript;
  /** Determines the random numbers of expressions and scripts. */
  seed?: string;
  /** Replaces the default queue, to reorder or delay messages as a real bus may. */
  deliveries?: DeliveryQueue;
}
