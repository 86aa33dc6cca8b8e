import type { Process } from '@millrace/bpmn';
import { type StartTrigger, startTriggers } from '@millrace/engine';
import { firstStartAt } from '@millrace/schedule';

export interface PlannedTrigger extends StartTrigger {
  /** Null unless it is a timer that will fire. */
  firstDueAt: number | null;
}

/** The start triggers that a host sets for a new version of a process. */
export function planStartTriggers(process: Process, deployedAt: number): PlannedTrigger[] {
  return startTriggers(process, deployedAt).map((trigger) => {
    const { schedule } = trigger;
    return { ...trigger, firstDueAt: schedule ? firstStartAt({ schedule, deployedAt }) : null };
  });
}
