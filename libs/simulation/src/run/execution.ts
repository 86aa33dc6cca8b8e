import { SECOND } from '../time/units';
import { dutyBetween } from '../time/duty';
import { ALWAYS, type Timetable } from '../time/timetable';
import type { Member } from './resource-members';

/** Resource members at work, for one instance or for several that share the cost. */
export class Execution {
  readonly timetables: Timetable[] = [];
  /** The members' names, as written in the logs. */
  readonly label?: string;
  private readonly costPerSecond: number = 0;
  private bookedUntil: number;
  private servedCount = 0;
  /** The cost so far for an instance that has been served from the beginning. */
  private costPerInstance = 0;

  /** `onEmpty` is called when the last served instance has left. */
  constructor(
    readonly members: readonly Member[],
    now: number,
    private readonly onEmpty?: () => void,
  ) {
    this.bookedUntil = now;
    for (const { label, costPerSecond, timetable } of members) {
      this.label = this.label === undefined ? label : `${this.label}, ${label}`;
      this.costPerSecond += costPerSecond;
      if (timetable !== ALWAYS && !this.timetables.includes(timetable)) {
        this.timetables.push(timetable);
      }
    }
  }

  get isEmpty(): boolean {
    return this.servedCount === 0;
  }

  /** Returns the cost per instance so far. A visit costs what `leave` returns minus this value. */
  join(now: number): number {
    this.book(now);
    this.servedCount++;
    return this.costPerInstance;
  }

  leave(now: number): number {
    this.book(now);
    if (--this.servedCount === 0) this.onEmpty?.();
    return this.costPerInstance;
  }

  book(now: number): void {
    if (now <= this.bookedUntil || this.servedCount === 0) return;
    const worked = dutyBetween(this.timetables, this.bookedUntil, now);
    this.bookedUntil = now;
    this.costPerInstance += ((worked / SECOND) * this.costPerSecond) / this.servedCount;
    for (const member of this.members) member.inUse += worked;
  }
}
