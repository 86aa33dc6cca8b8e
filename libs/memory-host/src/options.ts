import type { Outcome } from '@millrace/contracts';
import type { Post } from './post';

export interface MemoryHostOptions {
  /** Where the clock starts, in milliseconds since the epoch. */
  now: number;
  /** By default true. If false, an instance or cluster is forgotten once it has ended. */
  keepsEnded?: boolean;
  /** Whether the events of every stream are kept. By default the same as `keepsEnded`. */
  keepsHistory?: boolean;
  /**
   * Hears of each command that changed an instance or a cluster, once its effects are carried out
   * and before anything that it sent is delivered. It may read the runtime, but must not act on it.
   */
  listener?(streamId: string, outcome: Outcome): void;
  /** For delivering in another order, or later, as a real bus may. */
  post?: Post;
}
