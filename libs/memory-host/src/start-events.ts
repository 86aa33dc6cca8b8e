import type { Process } from '@millrace/bpmn';
import type { StartEventRef, StartSelector } from '@millrace/correlation';
import { type StartTrigger, startTriggers } from '@millrace/engine';
import { nextOccurrence, type Schedule } from '@millrace/schedule';
import type { Agenda } from './agenda';
import type { Definition } from './versions';

type Armed = StartTrigger & StartEventRef & { id: string };

/** The start events of the latest version of each process, which listen or keep time. */
export class StartEvents {
  /** By process key, in order of deployment. */
  private readonly latest = new Map<string, { definition: Definition<Process>; events: Armed[] }>();

  constructor(
    private readonly agenda: Agenda,
    private readonly onTimer: (event: StartEventRef) => void,
  ) {}

  /** A new version silences the one before it, and counts its timers from now. */
  arm(definition: Definition<Process>, now: number): void {
    const { id: definitionId, key, model } = definition;
    const before = this.latest.get(key);
    if (before?.definition === definition) return;
    for (const { id } of before?.events ?? []) this.agenda.cancel(id);

    const events = startTriggers(model, now).map((trigger, index) => ({
      ...trigger,
      definitionId,
      id: `${definitionId}/${index}`,
    }));
    this.latest.delete(key);
    this.latest.set(key, { definition, events });
    for (const event of events) if (event.schedule) this.schedule(event, event.schedule, now);
  }

  /** In order of deployment. */
  select({ topic, name }: StartSelector): StartEventRef[] {
    return [...this.latest.values()].flatMap(({ events }) =>
      events.filter((event) => event.topic === topic && event.name === name),
    );
  }

  private schedule(event: Armed, schedule: Schedule, setAt: number, after?: number): void {
    const dueAt = nextOccurrence(schedule, setAt, after);
    if (dueAt === null) return;
    this.agenda.set(event.id, dueAt, () => {
      this.schedule(event, schedule, setAt, dueAt);
      this.onTimer(event);
    });
  }
}
