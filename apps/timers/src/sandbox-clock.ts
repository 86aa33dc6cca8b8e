import { setTimeout as sleep } from 'node:timers/promises';
import { type Caller, ok, refuse, type Result } from '@millrace/contracts';
import { once } from '@millrace/outbox';
import { addDuration, parseDuration } from '@millrace/schedule';
import {
  Clocks,
  Database,
  findDueStartTimers,
  findDueTimers,
  isQuiet,
  lockTarget,
  moveClock,
  nextDueAt,
  setTarget,
} from '@millrace/store';
import { Injectable } from '@nestjs/common';
import { TimerFirer } from './timer-firer';

/** Well below the timeout of a call on the bus. */
const RUN_MS = 2000;
const MAX_PAUSE_MS = 50;
const PAGE = 1000;
const LAST_TIME = Date.UTC(9999, 11, 31);

/** A clock that moves only when it is advanced, and then stops at the due time of each timer. */
@Injectable()
export class SandboxClock {
  constructor(
    private readonly database: Database,
    private readonly clocks: Clocks,
    private readonly firer: TimerFirer,
  ) {}

  async setTarget(caller: Caller, text: string): Promise<Result<number>> {
    const duration = parseDuration(text);
    if (!duration.ok) return refuse('malformed', duration.problem.code, duration.problem.message);
    return once(this.database, caller, async (sql) => {
      const from = await lockTarget(sql, caller.orgId);
      if (from === undefined) {
        const message = 'This org lives in real time. Create an org with a clock to move time.';
        return refuse('conflict', 'NOT_A_SANDBOX', message);
      }
      const target = addDuration(from, duration.value);
      if (!(target <= LAST_TIME)) {
        return refuse('malformed', 'INVALID_DURATION', 'The clock ends with the year 9999.');
      }
      await setTarget(sql, caller.orgId, target);
      return ok(target);
    });
  }

  /**
   * The clock moves only while no work is in flight, so that everything happens at its due time.
   */
  async run(orgId: string, until: number): Promise<{ now: number; isSettled: boolean }> {
    const deadline = Date.now() + RUN_MS;
    let pause = 1;
    while (Date.now() < deadline) {
      if (await isQuiet(this.database, orgId)) {
        const due = await nextDueAt(this.database, { sandbox: orgId });
        await moveClock(this.database, orgId, Math.min(due ?? until, until));
        const now = await this.clocks.now(orgId);
        if (due === undefined || due > until) return { now, isSettled: true };
        if (await this.fire(orgId, now)) {
          pause = 1;
          continue;
        }
      }
      await sleep(pause);
      pause = Math.min(pause * 1.5, MAX_PAUSE_MS);
    }
    return { now: await this.clocks.now(orgId), isSettled: false };
  }

  /** Says whether any timer fired. */
  private async fire(orgId: string, now: number): Promise<boolean> {
    const scope = { sandbox: orgId };
    const timers = await findDueTimers(this.database, { scope, until: now, limit: PAGE });
    const fired = await this.firer.fire(timers, now);
    const started = await this.firer.start(
      await findDueStartTimers(this.database, scope, now),
      now,
    );
    return fired.length + started.length > 0;
  }
}
