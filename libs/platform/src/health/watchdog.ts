import { DEFAULT_DATABASE_TIMEOUT_MS } from '@millrace/store';

/**
 * In multiples of the database timeout, so that a silent connection is replaced long before work
 * counts as stuck.
 */
const STUCK_AFTER_TIMEOUTS = 6;

/** Tracks whether one piece of background work is making progress. */
export class Progress {
  /** The rounds that did not end in time. */
  hangs = 0;
  private waitingSince?: number;
  private reason?: string;

  constructor(readonly name: string) {}

  /** How long work has been waiting without any progress. */
  get stalledMs(): number {
    return this.waitingSince === undefined ? 0 : performance.now() - this.waitingSince;
  }

  /** Notes that there is work to do. `reason` says why the last attempt failed, if it did. */
  expect(reason?: string): void {
    this.waitingSince ??= performance.now();
    this.reason = reason ?? this.reason;
  }

  /** Notes that work was done, or that there is none. */
  confirm(): void {
    this.waitingSince = undefined;
    this.reason = undefined;
  }

  describeStall(): string {
    const seconds = Math.floor(this.stalledMs / 1000);
    return `${this.name} has been stuck for ${seconds} s: ${this.reason ?? 'a round has not ended'}.`;
  }
}

/** Knows all background work of the process, for readiness and the metrics. */
class Watchdog {
  stuckAfterMs = STUCK_AFTER_TIMEOUTS * DEFAULT_DATABASE_TIMEOUT_MS;
  readonly watched = new Set<Progress>();

  followDatabaseTimeout(timeoutMs: number): void {
    this.stuckAfterMs = STUCK_AFTER_TIMEOUTS * timeoutMs;
  }

  isStuck(progress: Progress): boolean {
    return progress.stalledMs >= this.stuckAfterMs;
  }

  /** Returns one sentence for each piece of work that is stuck. */
  findProblems(): string[] {
    const stuck = [...this.watched].filter((progress) => this.isStuck(progress));
    return stuck.map((progress) => progress.describeStall());
  }
}

/** The process has one watchdog, so that no loop can be started without being watched. */
export const watchdog: Watchdog = new Watchdog();
