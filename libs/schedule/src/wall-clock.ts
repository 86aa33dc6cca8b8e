import { Info } from 'luxon';

// A wall-clock time is what a zone's clocks show, in milliseconds as if that were UTC.

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

type OffsetOf = (at: number) => number;

/** What to add to an instant to get its wall-clock time. */
export function offsetAt(at: number, zone: string): number {
  return Math.round(Info.normalizeZone(zone).offset(at) * 60_000);
}

/** The offsets a day before and a day after. They differ where clocks are changed. */
export function offsetsAround(at: number, offsetOf: OffsetOf): [before: number, after: number] {
  return [offsetOf(at - DAY), offsetOf(at + DAY)];
}

/**
 * The instants at which a zone's clocks show this time: two if the clocks go back over it. A time
 * that the clocks skip is moved later by the size of the jump. Luxon is not used, because it
 * chooses between the two instants by today's date.
 */
export function instantsShowing(wallClock: number, offsetOf: OffsetOf): [number, ...number[]] {
  const [before, after] = offsetsAround(wallClock, offsetOf);
  const holds = (offset: number): boolean => offsetOf(wallClock - offset) === offset;
  if (before === after || !holds(after)) return [wallClock - before];
  return holds(before) ? [wallClock - before, wallClock - after] : [wallClock - after];
}

export function instantsInZone(wallClock: number, zone: string): [number, ...number[]] {
  return instantsShowing(wallClock, (at) => offsetAt(at, zone));
}
