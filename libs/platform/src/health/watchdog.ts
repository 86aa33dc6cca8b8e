import { DEFAULT_DATABASE_TIMEOUT_MS } from '@millrace/store';

/** In multiples of the database timeout, so that a silent connection is replaced well before. */
const STUCK_AFTER_TIMEOUTS = 6;

/** Whether one piece of background work is getting on. */
export class Progress {
  /** The rounds that did not end in time. */
  hangs = 0;
  private waitingSince?: number;
  private reason?: string;

  constructor(readonly name: string) {}

  /** How long there has been work to do, and none of it done. */
  get stalledMs(): number {
    return this.waitingSince === undefined ? 0 : performance.now() - this.waitingSince;
  }

  /** There is work to do. If it goes wrong, `reason` says why. */
  expect(reason?: string): void {
    this.waitingSince ??= performance.now();
    this.reason = reason ?? this.reason;
  }

  /** Work was done, or there is none. */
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

  /** A sentence for each piece of work that is stuck. */
  findProblems(): string[] {
    const stuck = [...this.watched].filter((progress) => this.isStuck(progress));
    return stuck.map((progress) => progress.describeStall());
  }
}

/** There is one for the process, so that no loop can be started without it. */
export const watchdog: Watchdog = new Watchdog();
