import { DAY_SECONDS } from '../../time/units';
import { MAX_QUANTITY, WEEKDAYS } from '../constants';
import type { ResourceSettings, Settings, TimetableSettings, WeekSpan } from '../settings';
import { TIME_UNITS } from './distribution';
import type { Tag } from './tag';

const DAYS = Object.fromEntries(WEEKDAYS.map((name, index) => [name, index * DAY_SECONDS]));
const ORDER_KEYS = { priority: 'priority', simulationTime: 'simulationTime' } as const;

export function readGlobal(root: Tag, settings: Settings): void {
  root.allows(
    [],
    ['randomSeed', 'zoneOffset', 'resourceAssignmentOrder', 'timetables', 'resourceData'],
  );
  settings.seed = root.text('randomSeed').given?.seed() ?? settings.seed;
  settings.zone = root.text('zoneOffset').given?.zone() ?? settings.zone;
  const order = root.text('resourceAssignmentOrder').given;
  if (order) settings.order = order.parts.flatMap((key) => key.oneOf(ORDER_KEYS) ?? []);
  for (const tag of root.listed('timetables', 'timetable')) {
    settings.timetables.push(readTimetable(tag));
  }
  for (const tag of root.listed('resourceData', 'dynamicResource')) {
    settings.resources.push(readResource(tag));
  }
}

function readTimetable(tag: Tag): TimetableSettings {
  const id = tag.allows([], ['timetableItem']).attribute('id').required() ?? '';
  return { place: tag.place, id, spans: tag.all('timetableItem').map(readItem) };
}

function readItem(tag: Tag): WeekSpan {
  tag.allows(['from', 'to', 'beginTime', 'endTime'], []);
  const at = (day: string, time: string): number =>
    (tag.attribute(day).oneOf(DAYS) ?? 0) + (tag.attribute(time).timeOfDay() ?? 0);
  return [at('from', 'beginTime'), at('to', 'endTime')];
}

function readResource(tag: Tag): ResourceSettings {
  tag.allows(
    ['defaultQuantity', 'defaultCost', 'defaultTimeUnit', 'defaultTimetableId'],
    ['instance'],
  );
  const id = tag.attribute('id').required() ?? '';
  const quantity = tag.attribute('defaultQuantity').whole(0, MAX_QUANTITY) ?? 0;
  const cost = tag.attribute('defaultCost').cost() ?? 0;
  const unit = tag.attribute('defaultTimeUnit').oneOf(TIME_UNITS) ?? 1;
  const timetableId = tag.attribute('defaultTimetableId').given?.text;

  const members = tag.all('instance').map((member) => {
    member.allows(['cost', 'timeUnit', 'timetableId'], []);
    const ownCost = member.attribute('cost').given?.cost() ?? cost;
    const ownUnit = member.attribute('timeUnit').given?.oneOf(TIME_UNITS) ?? unit;
    return {
      place: member.place,
      name: member.attribute('name').required() ?? '',
      costPerSecond: ownCost / ownUnit,
      timetableId: member.attribute('timetableId').given?.text,
    };
  });
  return { place: tag.place, id, quantity, costPerSecond: cost / unit, timetableId, members };
}
