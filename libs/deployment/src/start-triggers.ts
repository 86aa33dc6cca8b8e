import type { Process } from '@millrace/bpmn';
import type { Context } from '@millrace/contracts';
import { type StartTrigger, startTriggers } from '@millrace/engine';
import { firstStartAt } from '@millrace/schedule';

export interface PlannedTrigger extends StartTrigger {
  /** Null unless it is a timer that will fire. */
  firstDueAt: number | null;
  /**
   * For a timer with a date: the same in every version of the process, so that the date starts an
   * instance only once. It is stored, so its form must never change.
   */
  dateId: string | null;
}

/** The start triggers that a host sets for a new version of a process. */
export function planStartTriggers(
  process: Process,
  deployedAt: number,
  timeZone?: Context['timeZone'],
): PlannedTrigger[] {
  const eventsByDate = new Map<number, number>();
  const dateIdOf = (at: number): string => {
    // Several start events may have the same date.
    const count = (eventsByDate.get(at) ?? 0) + 1;
    eventsByDate.set(at, count);
    return `${at}/${count}/${process.key}`;
  };
  return startTriggers(process, deployedAt, timeZone).map((trigger) => {
    const { schedule } = trigger;
    const firstDueAt = schedule ? firstStartAt({ schedule, deployedAt }) : null;
    return {
      firstDueAt,
      dateId: schedule?.kind === 'date' ? dateIdOf(schedule.at) : null,
      ...trigger,
    };
  });
}
