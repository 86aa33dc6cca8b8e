import { nextOccurrence } from './occurrence';
import type { Schedule } from './schedule';

/** The timer of a start event. It counts from the deployment of its process version. */
export interface StartSchedule {
  schedule: Schedule;
  deployedAt: number;
}

/** Null if the timer never fires. */
export function firstStartAt({ schedule, deployedAt }: StartSchedule): number | null {
  return nextOccurrence(schedule, deployedAt);
}

/**
 * When a timer that fires at `now` is due again, or null if it is finished. A late firing stands
 * for all the occurrences that were missed.
 */
export function nextStartAt({ schedule, deployedAt }: StartSchedule, now: number): number | null {
  return nextOccurrence(schedule, deployedAt, now);
}
