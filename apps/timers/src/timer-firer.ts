import { Bus, sendCommands } from '@millrace/bus';
import { type Caller, type CommandEnvelope, streamOf } from '@millrace/contracts';
import { isTransient } from '@millrace/outbox';
import { newId } from '@millrace/platform';
import { nextStartAt, type Schedule } from '@millrace/schedule';
import { Database, type DueTimer, noteFiring, OVERDUE_MS, type StartTimer } from '@millrace/store';
import { Injectable } from '@nestjs/common';

/** Any replica may fire any timer, even one that another is firing. It takes effect once. */
@Injectable()
export class TimerFirer {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  /** Returns the timers that fired. The commit deletes a timer's row, so a repeat has no effect. */
  async fire(timers: DueTimer[], now: number = Date.now()): Promise<DueTimer[]> {
    const envelopes = timers.map((timer): CommandEnvelope => ({
      caller: callerFor(timer, now),
      streamId: streamOf(timer.id),
      command: { type: 'fireTimer', id: timer.id },
    }));
    const answers = await sendCommands(this.bus, envelopes);
    return timers.filter((_, index) => {
      const answer = answers[index];
      return answer?.ok && answer.value.changed;
    });
  }

  /** The idempotency key is the occurrence, so each one starts one instance. */
  async start(timers: StartTimer[], now: number): Promise<StartTimer[]> {
    const envelopes = timers.map((timer): CommandEnvelope => ({
      caller: {
        ...callerFor(timer, now),
        once: { id: occurrenceIdOf(timer) },
        epoch: timer.epoch,
      },
      streamId: newId(),
      command: {
        type: 'startProcess',
        process: { definitionId: timer.definition_id },
        beginning: { startEventId: timer.element_id },
      },
    }));
    const answers = await sendCommands(this.bus, envelopes);
    const started = timers.filter((_, index) => answers[index] && !isTransient(answers[index]));
    for (const timer of started) {
      const schedule = JSON.parse(timer.schedule ?? '') as Schedule;
      const nextAt = nextStartAt({ schedule, deployedAt: timer.set_at }, now);
      await noteFiring(this.database, timer, nextAt);
    }
    return started;
  }
}

/** A date is the same occurrence in every version of its process. */
function occurrenceIdOf({ id, org_id, date_id, due_at }: StartTimer): string {
  return date_id === null ? `${id}:${due_at}` : JSON.stringify(['date', org_id, date_id]);
}

function callerFor({ org_id, due_at }: DueTimer | StartTimer, now: number): Caller {
  return { orgId: org_id, actor: 'timer', isRedelivery: now - due_at > OVERDUE_MS || undefined };
}
