import { Bus, sendOrders } from '@millrace/bus';
import { type Order, streamOf } from '@millrace/contracts';
import { nextOccurrence, type Schedule } from '@millrace/schedule';
import { newId } from '@millrace/service';
import { Database, type DueTimer, isPassing, noteFiring, type StartTimer } from '@millrace/store';
import { Injectable } from '@nestjs/common';

/** Any replica may fire any timer, even one that another is firing. It takes effect once. */
@Injectable()
export class Firing {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  /** Gives those that fired. The row goes with the stream's commit, so a repeat finds nothing. */
  async fire(timers: DueTimer[]): Promise<DueTimer[]> {
    const orders = timers.map(({ id, org_id }): Order => ({
      caller: { orgId: org_id, actor: 'timer' },
      streamId: streamOf(id),
      command: { type: 'fireTimer', id },
    }));
    const answers = await sendOrders(this.bus, orders);
    return timers.filter((_, index) => {
      const answer = answers[index];
      return answer?.ok && answer.value.changed;
    });
  }

  /** A tick's id is its trigger and its due time, so each makes one instance. */
  async start(timers: StartTimer[], now: number): Promise<StartTimer[]> {
    const orders = timers.map((timer): Order => ({
      caller: { orgId: timer.org_id, actor: 'timer', once: { id: `${timer.id}:${timer.due_at}` } },
      streamId: newId(),
      command: {
        type: 'startProcess',
        process: { definitionId: timer.definition_id },
        beginning: { startEventId: timer.element_id },
      },
    }));
    const answers = await sendOrders(this.bus, orders);
    const started = timers.filter((_, index) => answers[index] && !isPassing(answers[index]));
    for (const timer of started) {
      const schedule = JSON.parse(timer.schedule ?? '') as Schedule;
      await noteFiring(this.database, timer, nextOccurrence(schedule, timer.set_at, now));
    }
    return started;
  }
}
