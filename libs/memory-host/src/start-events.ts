import type { Process } from '@millrace/bpmn';
import type { StartEventRef, StartSelector } from '@millrace/correlation';
import { type PlannedTrigger, planStartTriggers } from '@millrace/deployment';
import { nextStartAt } from '@millrace/schedule';
import type { TimerQueue } from './timer-queue';
import type { Definition } from './versions';

type StartEvent = PlannedTrigger & StartEventRef & { id: string; deployedAt: number };

/** The signal, message, record and timer start events of the latest version of each process. */
export class StartEvents {
  /** By process key, in order of deployment. */
  private readonly latest = new Map<string, StartEvent[]>();

  /** The ids of the start dates that have fired, in any version. */
  private readonly firedDates = new Set<string>();

  constructor(
    private readonly host: { readonly now: number; readonly timers: TimerQueue },
    private readonly onTimer: (event: StartEventRef) => void,
  ) {}

  /** Replaces the start events of the previous version with those of a new one. */
  replace({ id: definitionId, key, model }: Definition<Process>, deployedAt: number): void {
    for (const { id } of this.latest.get(key) ?? []) this.host.timers.cancel(id);

    const events = planStartTriggers(model, deployedAt).map((trigger, index) => ({
      ...trigger,
      definitionId,
      deployedAt,
      id: `${definitionId}/${index}`,
    }));
    this.latest.delete(key);
    this.latest.set(key, events);
    for (const event of events) this.setTimer(event, event.firstDueAt);
  }

  /** In order of deployment. */
  select({ topic, name }: StartSelector): StartEventRef[] {
    return [...this.latest.values()].flatMap((events) =>
      events.filter((event) => event.topic === topic && event.name === name),
    );
  }

  messageNamesOf(processKey: string): string[] {
    const events = this.latest.get(processKey) ?? [];
    return events.filter(({ topic }) => topic === 'message').map(({ name }) => name);
  }

  private setTimer(event: StartEvent, dueAt: number | null): void {
    const { id, schedule, deployedAt, dateId } = event;
    if (!schedule || dueAt === null || (dateId && this.firedDates.has(dateId))) return;
    this.host.timers.set(id, dueAt, () => {
      if (dateId) this.firedDates.add(dateId);
      this.setTimer(event, nextStartAt({ schedule, deployedAt }, this.host.now));
      this.onTimer(event);
    });
  }
}
