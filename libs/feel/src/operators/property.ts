import type { Evaluation } from '../evaluation';
import {
  DaysTimeDuration,
  FeelDate,
  FeelDateTime,
  FeelTime,
  YearsMonthsDuration,
} from '../temporal';
import { NANOS_PER_SECOND } from '../temporal/calendar';
import { describeValue } from '../values/format';
import { FeelRange, isContext, isList, type Value } from '../values/value';

function ofDate(date: FeelDate, name: string): Value | undefined {
  const isField = name === 'year' || name === 'month' || name === 'day' || name === 'weekday';
  return isField ? date[name] : undefined;
}

function ofTime(time: FeelTime, offset: number | null, name: string): Value | undefined {
  switch (name) {
    case 'hour':
    case 'minute':
      return time[name];
    case 'second':
      return (time.nanoOfDay % 60e9) / 1e9;
    case 'time offset':
      return offset === null ? null : new DaysTimeDuration(BigInt(offset) * NANOS_PER_SECOND);
    case 'timezone':
      return typeof time.zone === 'string' ? time.zone : null;
    default:
      return undefined;
  }
}

function ofRange(range: FeelRange, name: string): Value | undefined {
  if (name === 'start' || name === 'end') return range[name];
  if (name === 'start included') return range.startIncluded;
  return name === 'end included' ? range.endIncluded : undefined;
}

function builtInProperty(value: Value, name: string): Value | undefined {
  if (value instanceof FeelDate) return ofDate(value, name);
  if (value instanceof FeelTime) return ofTime(value, value.offset, name);
  if (value instanceof FeelDateTime) {
    return ofDate(value.date, name) ?? ofTime(value.time, value.offset, name);
  }
  if (value instanceof YearsMonthsDuration) {
    return name === 'years' || name === 'months' ? value[name] : undefined;
  }
  if (value instanceof DaysTimeDuration) {
    const isField = name === 'days' || name === 'hours' || name === 'minutes' || name === 'seconds';
    return isField ? value[name] : undefined;
  }
  return value instanceof FeelRange ? ofRange(value, name) : undefined;
}

/** `value.name`. A missing entry is plain null, as an unset variable is. */
export function property(value: Value, name: string, evaluation: Evaluation): Value {
  if (isContext(value)) return value.get(name) ?? null;
  if (value === null) return null;
  if (isList(value)) {
    evaluation.spend(value.length);
    return value.map((item) => property(item, name, evaluation));
  }
  const found = builtInProperty(value, name);
  if (found !== undefined) return found;
  return evaluation.fail(`${describeValue(value)} has no property "${name}"`);
}
