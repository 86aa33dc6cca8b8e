import { MAX_QUANTITY } from '../constants';
import { unitOf } from '../phrases';
import type { ResourceSettings } from '../settings';
import type { Value } from '../value';
import type { Item } from './item';

export function readResource(item: Item): ResourceSettings {
  const { name: id, place } = item;
  if (!item.isMap) {
    const quantity = item.value.whole(0, MAX_QUANTITY) ?? 0;
    return { place, id, quantity, costPerSecond: 0, members: [] };
  }
  const resource = item.fields('quantity', 'cost', 'timetable', 'members');
  const costPerSecond = readRate(resource.cost.value) ?? 0;
  const members = resource.members.entries.map((entry) => {
    const member = entry.fields('cost', 'timetable');
    return {
      place: member.timetable.place,
      name: entry.name,
      costPerSecond: readRate(member.cost.value) ?? costPerSecond,
      timetableId: member.timetable.given?.value.text,
    };
  });
  return {
    place,
    id,
    quantity: resource.quantity.given?.value.whole(0, MAX_QUANTITY) ?? Math.max(members.length, 1),
    costPerSecond,
    timetableId: resource.timetable.given?.value.text,
    members,
  };
}

/** Such as `30/h`. */
function readRate(value: Value): number | undefined {
  if (!value.given) return undefined;
  const [amount, unit = '', surplus] = value.text.split('/');
  const unitSeconds = surplus === undefined ? unitOf(unit.trim()) : undefined;
  if (!unitSeconds) return value.reject('Give an amount for each s, min, h or d, as in 30/h.');
  return (value.part(amount).cost() ?? 0) / unitSeconds;
}
