import { type Findings, listOf, type Place } from '../findings';
import type { ResourceSettings, Settings, Terms } from '../settings/settings';
import type { Calendar } from '../time/calendar';
import { ALWAYS, type Timetable, WeeklyTimetable } from '../time/timetable';
import type { MemberPlan, ResourcePlan } from './plan';

export function planResources(
  settings: Settings,
  calendar: Calendar,
  findings: Findings,
): ResourcePlan[] {
  const timetables = new Map<string, Timetable>();
  for (const { place, id, spans } of distinct(settings.timetables, 'timetable', findings)) {
    const timetable = new WeeklyTimetable(spans, calendar);
    if (timetable.isEmpty) {
      findings.warn(place, `Nobody with the timetable "${id}" is ever on duty. Add hours.`);
    }
    timetables.set(id, timetable);
  }
  const timetableOf = ({ place, timetableId: id }: Terms): Timetable | undefined => {
    if (id === undefined) return undefined;
    const remedy =
      timetables.size > 0 ? `Define it, or use one of ${listOf(timetables.keys())}.` : 'Define it.';
    return timetables.get(id) ?? findings.fault(place, `There is no timetable "${id}". ${remedy}`);
  };
  return distinct(settings.resources, 'resource', findings).map((resource) => ({
    id: resource.id,
    members: membersOf(resource, timetableOf, findings),
  }));
}

function membersOf(
  resource: ResourceSettings,
  timetableOf: (terms: Terms) => Timetable | undefined,
  findings: Findings,
): MemberPlan[] {
  const { place, id, quantity, costPerSecond } = resource;
  const timetable = timetableOf(resource) ?? ALWAYS;
  const withIds = resource.members.map((member) => ({ ...member, id: member.name }));
  const named = distinct(withIds, 'member', findings).map((member) => ({
    name: member.name,
    costPerSecond: member.costPerSecond,
    timetable: timetableOf(member) ?? timetable,
  }));
  if (named.length > quantity) {
    const problem = `"${id}" has ${named.length} named members, but a quantity of ${quantity}.`;
    findings.fault(place, `${problem} Raise the quantity.`);
  }
  const length = Math.max(quantity - named.length, 0);
  const others = Array.from({ length }, (_, index) => ({
    name: `#${index}`,
    costPerSecond,
    timetable,
  }));
  return [...named, ...others];
}

function distinct<T extends { id: string; place: Place }>(
  items: readonly T[],
  kind: string,
  findings: Findings,
): T[] {
  const byId = new Map<string, T>();
  for (const item of items) {
    if (!byId.has(item.id)) byId.set(item.id, item);
    else findings.fault(item.place, `The ${kind} "${item.id}" is defined twice. Keep one.`);
  }
  return [...byId.values()];
}
