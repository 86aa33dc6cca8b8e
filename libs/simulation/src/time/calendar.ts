import { instantsShowing } from '@millrace/schedule';
import type { Zone } from 'luxon';
import { DAY, MINUTE, SECOND, WEEK } from './units';

/** 1 January 1970 was a Thursday. */
const FIRST_MONDAY = 4 * DAY;

/** The weeks of a time zone. Looking up a region's offset is slow, so it is cached per week. */
export class Calendar {
  private readonly offsets = new Map<number, number>();

  constructor(private readonly zone: Zone) {}

  /** In minutes. */
  offsetAt(time: number): number {
    if (this.zone.isUniversal) return this.zone.offset(time);
    const period = Math.floor(time / WEEK);
    const offset = this.offsetOfPeriod(period);
    return offset === this.offsetOfPeriod(period + 1) ? offset : this.zone.offset(time);
  }

  weekOf(time: number): number {
    return Math.floor((time + this.offsetAt(time) * MINUTE - FIRST_MONDAY) / WEEK);
  }

  /** The instant at which the zone's clocks show this many seconds after Monday 00:00. */
  instantOf(week: number, seconds: number): number {
    return this.instantShowing(FIRST_MONDAY + week * WEEK + seconds * SECOND);
  }

  /**
   * `local` is the time on the zone's clocks, as if it were UTC. A repeated time gives its first
   * instant.
   */
  instantShowing(local: number): number {
    const [first] = instantsShowing(local, (time) => this.offsetAt(time) * MINUTE);
    return first;
  }

  private offsetOfPeriod(period: number): number {
    const offset = this.offsets.get(period) ?? this.zone.offset(period * WEEK);
    this.offsets.set(period, offset);
    return offset;
  }
}
