import type { Context, Outcome } from '@millrace/contracts';

/** What the parts that hold instances and clusters need from the runtime around them. */
export interface Surroundings extends Context {
  keepsEnded: boolean;
  /** Stores an accepted command's events, and carries out its effects. */
  commit(streamId: string, outcome: Outcome): void;
}
