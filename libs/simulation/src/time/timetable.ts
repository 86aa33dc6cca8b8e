import type { WeekSpan } from '../settings/settings';
import type { Calendar } from './calendar';
import { WEEK_SECONDS } from './units';

/** A period that is wholly on duty or wholly off duty. The next period may be of the same kind. */
export interface Stretch {
  from: number;
  until: number;
  isOn: boolean;
}

export interface Timetable {
  at(time: number): Stretch;
}

const FOR_EVER: Stretch = { from: -Infinity, until: Infinity, isOn: true };

export const ALWAYS: Timetable = { at: () => FOR_EVER };

export class WeeklyTimetable implements Timetable {
  private readonly spans: WeekSpan[];
  private readonly weeks = new Map<number, Stretch[]>();
  private last: Stretch = { from: 0, until: 0, isOn: false };

  constructor(
    spans: readonly WeekSpan[],
    private readonly calendar: Calendar,
  ) {
    this.spans = spans
      .flatMap(unwrap)
      .filter(([begin, end]) => begin < end)
      .sort(([a], [b]) => a - b);
  }

  get isEmpty(): boolean {
    return this.spans.length === 0;
  }

  at(time: number): Stretch {
    if (time >= this.last.from && time < this.last.until) return this.last;
    // If clocks change at midnight, an instant may belong to the week next to that of its local
    // time.
    for (let week = this.calendar.weekOf(time); ;) {
      const found = this.stretchesOf(week).find(({ until }) => time < until);
      if (found && time >= found.from) return (this.last = found);
      week += found ? -1 : 1;
    }
  }

  private stretchesOf(week: number): Stretch[] {
    const known = this.weeks.get(week);
    if (known) return known;
    const stretches: Stretch[] = [];
    let from = this.calendar.instantOf(week, 0);
    const extend = (seconds: number, isOn: boolean): void => {
      const until = this.calendar.instantOf(week, seconds);
      if (until <= from) return;
      stretches.push({ from, until, isOn });
      from = until;
    };
    for (const [begin, end] of this.spans) {
      extend(begin, false);
      extend(end, true);
    }
    extend(WEEK_SECONDS, false);
    this.weeks.set(week, stretches);
    return stretches;
  }
}

function unwrap([begin, end]: WeekSpan): WeekSpan[] {
  if (begin <= end) return [[begin, end]];
  return [
    [begin, WEEK_SECONDS],
    [0, end],
  ];
}
