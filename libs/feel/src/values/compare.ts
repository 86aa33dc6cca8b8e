import {
  DaysTimeDuration,
  FeelDate,
  FeelDateTime,
  FeelTime,
  YearsMonthsDuration,
} from '../temporal';
import { compareNumbers, isNumber } from './number';
import { kindOf } from './type';
import { FeelRange, isContext, isList, type FeelContext, type FeelList, type Value } from './value';

function sign(difference: number | bigint | null): number | null {
  return difference === null ? null : Math.sign(Number(difference));
}

/** Times keep their nanoseconds, but DMN's conformance tests compare them to the millisecond. */
function signToTheMillisecond(
  nanos: number | bigint | null,
  a: FeelTime,
  b: FeelTime,
): number | null {
  return nanos === null ? null : sign(Number(nanos) - (a.nano % 1e6) + (b.nano % 1e6));
}

/** By code point. JavaScript's own order puts an emoji before U+E000 to U+FFFF. */
function compareStrings(a: string, b: string): number {
  if (a === b) return 0;
  let index = 0;
  while (a.charCodeAt(index) === b.charCodeAt(index)) index++;
  return Math.sign((a.codePointAt(index) ?? -1) - (b.codePointAt(index) ?? -1));
}

/** -1, 0 or 1; null when the two have no order, as with different types or a null. */
export function compare(a: Value, b: Value): number | null {
  if (isNumber(a)) return isNumber(b) ? compareNumbers(a, b) : null;
  if (typeof a === 'string') return typeof b === 'string' ? compareStrings(a, b) : null;
  if (a instanceof FeelDate && b instanceof FeelDate) return sign(a.epochDay - b.epochDay);
  if (a instanceof FeelDateTime && b instanceof FeelDateTime) {
    return signToTheMillisecond(a.nanosSince(b), a.time, b.time);
  }
  if (a instanceof FeelTime && b instanceof FeelTime) {
    return signToTheMillisecond(a.nanosSince(b), a, b);
  }
  if (a instanceof DaysTimeDuration && b instanceof DaysTimeDuration) {
    return sign(a.nanos - b.nanos);
  }
  if (a instanceof YearsMonthsDuration && b instanceof YearsMonthsDuration) {
    return sign(a.totalMonths - b.totalMonths);
  }
  return null;
}

/** FEEL's `=`: null when the two are of different types. Anything can be compared with null. */
export function equals(a: Value, b: Value): boolean | null {
  if (a === b) return true;
  if (a === null || b === null) return false;
  if (typeof a !== 'object' && typeof a === typeof b) return false;
  if (isList(a)) return isList(b) ? listsEqual(a, b) : null;
  if (isContext(a)) return isContext(b) ? contextsEqual(a, b) : null;
  if (a instanceof FeelRange) return b instanceof FeelRange ? rangesEqual(a, b) : null;
  return kindOf(a) === kindOf(b) ? compare(a, b) === 0 : null;
}

function listsEqual(a: FeelList, b: FeelList): boolean {
  return a.length === b.length && a.every((item, index) => equals(item, b[index] ?? null));
}

function contextsEqual(a: FeelContext, b: FeelContext): boolean {
  if (a.size !== b.size) return false;
  for (const [name, value] of a) {
    const other = b.get(name);
    if (other === undefined || !equals(value, other)) return false;
  }
  return true;
}

function rangesEqual(a: FeelRange, b: FeelRange): boolean {
  return (
    a.comparator === b.comparator &&
    a.startIncluded === b.startIncluded &&
    a.endIncluded === b.endIncluded &&
    equals(a.start, b.start) === true &&
    equals(a.end, b.end) === true
  );
}

function precedes(a: Value, b: Value, orEqual: boolean): boolean | null {
  const order = compare(a, b);
  return order === null ? null : order < 0 || (orEqual && order === 0);
}

/** Null when the value cannot be compared with the range's ends. */
export function rangeIncludes(range: FeelRange, value: Value): boolean | null {
  switch (range.comparator) {
    case '<':
    case '<=':
      return precedes(value, range.end, range.endIncluded);
    case '>':
    case '>=':
      return precedes(range.start, value, range.startIncluded);
    case '=':
      return equals(value, range.start);
    case '!=': {
      const same = equals(value, range.start);
      return same === null ? null : !same;
    }
    case undefined: {
      const afterStart = precedes(range.start, value, range.startIncluded);
      const beforeEnd = precedes(value, range.end, range.endIncluded);
      return afterStart === null || beforeEnd === null ? null : afterStart && beforeEnd;
    }
  }
}
