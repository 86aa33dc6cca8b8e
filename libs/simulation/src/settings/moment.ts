import { DateTime, type Zone } from 'luxon';
import { Calendar } from '../time/calendar';
import { type Value, zoneOf } from './value';

/** A date-time as it is written. Which instant it is may depend on a zone in another file. */
export interface Moment {
  local: string;
  offset?: Zone;
  region?: Zone;
}

const FORMAT =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:[.,]\d+)?)? ?(Z|[+-][\d:]+)?(?:\[(.+)\])?$/i;

export function readMoment(value: Value): Moment | undefined {
  const [, date, time = '00:00', offset, region] = FORMAT.exec(value.text) ?? [];
  const moment = {
    local: `${date}T${time}`,
    offset: offset === undefined ? undefined : zoneOf(offset),
    region: region === undefined ? undefined : zoneOf(region),
  };
  if (region && !moment.region) return value.reject('Name a region such as Europe/Berlin.');
  const isValid = DateTime.fromISO(moment.local, { zone: 'utc' }).isValid;
  if (isValid && (!offset || moment.offset)) return moment;
  return value.reject('Give an ISO 8601 date-time such as 2030-01-07T09:00+01:00.');
}

export function instantOf({ local, offset, region }: Moment, zone: Zone): number {
  const shown = DateTime.fromISO(local, { zone: 'utc' }).toMillis();
  return new Calendar(offset ?? region ?? zone).instantShowing(shown);
}
