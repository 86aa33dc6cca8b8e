/** Several timetables together: work goes on only while all of them are on duty. */
import type { Timetable } from './timetable';
import { LAST_INSTANT } from './units';

function jointly(timetables: readonly Timetable[], time: number): { isOn: boolean; until: number } {
  let until = Infinity;
  for (const timetable of timetables) {
    const stretch = timetable.at(time);
    if (!stretch.isOn) return stretch;
    until = Math.min(until, stretch.until);
  }
  return { isOn: true, until };
}

/** When work that begins at `from` is done. The timetables must all be on duty at `from`. */
export function endOfWork(timetables: readonly Timetable[], from: number, work: number): number {
  let rest = work;
  for (let time = from; time < LAST_INSTANT;) {
    const { isOn, until } = jointly(timetables, time);
    if (isOn && time + rest <= until) return time + rest;
    if (isOn) rest -= until - time;
    time = until;
  }
  return LAST_INSTANT;
}

/** How much of a period is on duty. `visit` is called for each part that is on duty. */
export function dutyBetween(
  timetables: readonly Timetable[],
  from: number,
  to: number,
  visit?: (from: number, until: number) => void,
): number {
  let duty = 0;
  for (let time = from; time < to;) {
    const { isOn, until } = jointly(timetables, time);
    const end = Math.min(until, to);
    if (isOn) {
      duty += end - time;
      visit?.(time, end);
    }
    time = end;
  }
  return duty;
}
