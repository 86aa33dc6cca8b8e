/** Rewrites the fields of a crontab that the library would refuse or read differently. */

export interface FieldRange {
  min: number;
  max: number;
  /** The names of the values from `min` on. */
  names?: readonly string[];
}

const MONTHS = 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ');
const WEEKDAYS = 'SUN MON TUE WED THU FRI SAT'.split(' ');

const WEEKDAY: FieldRange = { min: 0, max: 7, names: WEEKDAYS };
export const YEAR: FieldRange = { min: 1970, max: 2199 };

/** From the second to the weekday. */
const FIELDS: readonly FieldRange[] = [
  { min: 0, max: 59 },
  { min: 0, max: 59 },
  { min: 0, max: 23 },
  { min: 1, max: 31 },
  { min: 1, max: 12, names: MONTHS },
  WEEKDAY,
];

/** The values of a number, a name, a range or a step. Undefined for anything else. */
export function valuesOf(item: string, { min, max, names = [] }: FieldRange): number[] | undefined {
  const [, first, last, step] = /^(\*|\w+)(?:-(\w+))?(?:\/(\d+))?$/.exec(item) ?? [];
  if (first === undefined) return undefined;
  const numberOf = (text: string): number => {
    const index = names.indexOf(text.toUpperCase());
    if (index >= 0) return min + index;
    return /^\d+$/.test(text) ? Number(text) : NaN;
  };
  const from = first === '*' ? min : numberOf(first);
  const openEnd = first === '*' || step ? max : from;
  const to = last === undefined ? openEnd : numberOf(last);
  const by = Number(step ?? 1);
  if (!(min <= from && from <= to && to <= max && by > 0)) return undefined;
  return Array.from({ length: Math.floor((to - from) / by) + 1 }, (_, n) => from + n * by);
}

/** The library refuses a list in which a value occurs twice, such as `8-12,12-14`. */
export function withoutOverlaps(field: string, index: number): string {
  const range = FIELDS[index];
  if (!range || !field.includes(',')) return field;
  const items = field.split(',').flatMap((item) => {
    const values = valuesOf(item, range);
    return values?.map((value) => String(range === WEEKDAY ? value % 7 : value)) ?? item;
  });
  return [...new Set(items)].join();
}

/** Spring's week is from Monday to Sunday, so a step over all weekdays begins on Monday. */
export function fromSpringWeekdays(field: string): string {
  return field.replace(/(?<=^|,)\*(?=\/)/g, '1-7').replace(/(?<=^|,)7(?=-[1-6A-Z])/gi, '0');
}

/** Quartz numbers the weekdays from 1 for Sunday. The numbers after `/` and `#` are counts. */
export function fromQuartzWeekdays(field: string): string {
  return field
    .replace(/(?<=^|[,-])\d+/g, (day) => WEEKDAYS[Number(day) - 1] ?? '8')
    .replace(/(?<=^|,)(\*|[A-Z]{3})(?=\/)/gi, (first) => `${first === '*' ? 'SUN' : first}-SAT`);
}
