import { Bus } from '@millrace/bus';
import { Loop, Telemetry } from '@millrace/platform';
import {
  Database,
  type DueTimer,
  findDueStartTimers,
  findDueTimers,
  nextDueAt,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { TimerFirer } from './timer-firer';

const PAGE = 1000;
/** If a notification is lost, a timer fires at most this much later. */
const SWEEP_MS = 1000;

/** Fires the timers of all orgs that are not sandboxes. It sleeps until the next timer is due. */
@Injectable()
export class RealTimeScheduler extends Loop {
  /** The next page begins after this timer, so that timers that fail do not block later ones. */
  private after?: DueTimer;
  /** The due time of the oldest timer that was skipped. */
  private skippedDueAt = Infinity;

  constructor(
    private readonly database: Database,
    private readonly bus: Bus,
    private readonly firer: TimerFirer,
    private readonly telemetry: Telemetry,
  ) {
    super('Firing timers', telemetry.log, () => this.fireDue());
    this.reportOverdue(Infinity);
    bus.onNotification(({ timerDueAt }) => {
      if (timerDueAt !== undefined) this.wake(timerDueAt);
    });
  }

  private async fireDue(): Promise<number> {
    const now = Date.now();
    const share = this.bus.replicas.shareOf('timers');
    const [timers, starts] = await Promise.all([
      findDueTimers(this.database, {
        scope: 'realTime',
        until: now,
        limit: PAGE,
        after: this.after,
        share,
      }),
      share.index === 0 ? findDueStartTimers(this.database, 'realTime', now) : [],
    ]);
    const due = [...timers, ...starts];
    this.reportOverdue(Math.min(this.skippedDueAt, earliestOf(due)));
    const fired = await Promise.all([this.firer.fire(timers), this.firer.start(starts, now)]);
    for (const { due_at } of fired.flat()) {
      this.telemetry.timerLagSeconds.observe((Date.now() - due_at) / 1000);
    }

    const done = new Set<object>(fired.flat());
    const skippedDueAt = Math.min(
      this.skippedDueAt,
      earliestOf(due.filter((timer) => !done.has(timer))),
    );
    this.after = timers.length === PAGE ? timers.at(-1) : undefined;
    this.skippedDueAt = this.after ? skippedDueAt : Infinity;
    this.reportOverdue(Math.min(skippedDueAt, this.after?.due_at ?? Infinity));
    if (this.after) return 0;
    const next = await nextDueAt(this.database, 'realTime', now);
    return Math.min((next ?? Infinity) - Date.now(), SWEEP_MS);
  }

  private reportOverdue(dueAt: number): void {
    const seconds = Math.max(Date.now() - dueAt, 0) / 1000;
    this.telemetry.timerOverdueSeconds.set({ service: 'timers' }, seconds);
  }
}

function earliestOf(timers: { due_at: number }[]): number {
  return timers.reduce((earliest, { due_at }) => Math.min(earliest, due_at), Infinity);
}
