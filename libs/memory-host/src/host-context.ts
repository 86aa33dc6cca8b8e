import type { Context, Outcome, RunScript } from '@millrace/contracts';

/** What `Instances` and `Clusters` need from the host. */
export interface HostContext extends Context {
  keepsEnded: boolean;
  runScript: RunScript;
  /** Stores the events of an accepted command, and applies its effects. */
  commit(streamId: string, outcome: Outcome): void;
}
