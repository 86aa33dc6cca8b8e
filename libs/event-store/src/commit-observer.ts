import type { JobRow, StreamChange } from '@millrace/store';

/** The changes to one stream that are about to be stored. */
export interface PendingCommit<State> {
  /** The state after the changes. It may change again once the commit has ended. */
  readonly state: State;
  readonly change: StreamChange;
}

/** Takes part in commits. Each `beforeCommit` is followed by one of the other two calls. */
export interface CommitObserver<State> {
  /** It may add locks to the change. */
  beforeCommit(pending: PendingCommit<State>): void;
  afterCommit(stored: PendingCommit<State>[], lockedJobs: Map<string, JobRow>): void;
  /** `isRejected` is false if the commit may have been stored although it failed. */
  afterFailure(failed: PendingCommit<State>[], isRejected: boolean): void;
}
