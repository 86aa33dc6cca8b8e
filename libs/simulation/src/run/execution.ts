import { SECOND } from '../time/units';
import { dutyBetween } from '../time/duty';
import { ALWAYS, type Timetable } from '../time/timetable';
import type { Member } from './staff';

/** Members at work, for one instance or for several who share the cost. */
export class Execution {
  readonly timetables: Timetable[] = [];
  /** As the logs name those who work. */
  readonly label?: string;
  private readonly costPerSecond: number = 0;
  private bookedUntil: number;
  private heads = 0;
  /** What one who had been served from the beginning would owe by now. */
  private costPerHead = 0;

  /** `onDeserted` is called when the last who is served has left. */
  constructor(
    readonly members: readonly Member[],
    now: number,
    private readonly onDeserted?: () => void,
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

  get isDeserted(): boolean {
    return this.heads === 0;
  }

  /** Gives a reading. The difference to that of `leave` is the cost of the stay. */
  join(now: number): number {
    this.book(now);
    this.heads++;
    return this.costPerHead;
  }

  leave(now: number): number {
    this.book(now);
    if (--this.heads === 0) this.onDeserted?.();
    return this.costPerHead;
  }

  book(now: number): void {
    if (now <= this.bookedUntil || this.heads === 0) return;
    const worked = dutyBetween(this.timetables, this.bookedUntil, now);
    this.bookedUntil = now;
    this.costPerHead += ((worked / SECOND) * this.costPerSecond) / this.heads;
    for (const member of this.members) member.inUse += worked;
  }
}
