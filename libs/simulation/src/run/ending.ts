import type { MemoryHost } from '@millrace/memory-host';
import type { ElementPlan } from '../plan/plan';
import { dutyBetween } from '../time/duty';
import type { Timetable } from '../time/timetable';
import { SECOND } from '../time/units';
import type { Pool } from './pool';
import type { Recorder } from './recorder';
import type { RunEnd } from './records';

/** Where the tokens of unfinished instances are. */
export function remainingTokens(runtime: MemoryHost, recorder: Recorder): RunEnd['leftAt'] {
  const counts = new Map<ElementPlan, number>();
  for (const { id, process } of recorder.traces.values()) {
    for (const token of runtime.instances.get(id)?.state.tokens.values() ?? []) {
      const element = token.children?.size ? undefined : process.elements.get(token.elementId);
      if (element) counts.set(element, (counts.get(element) ?? 0) + 1);
    }
  }
  return counts;
}

export function resourceUse(pool: Pool, from: number, to: number): RunEnd['resources'] {
  const duties = new Map<Timetable, number>();
  return Array.from(pool.membersByResource, ([resource, resourceMembers]) => ({
    resource,
    members: resourceMembers.members.map(({ name, timetable, inUse, costPerSecond }) => {
      const available = duties.get(timetable) ?? dutyBetween([timetable], from, to) / SECOND;
      duties.set(timetable, available);
      return { name, inUse: inUse / SECOND, available, cost: available * costPerSecond };
    }),
  }));
}
