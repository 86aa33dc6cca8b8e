import type { ElementDescription } from '@millrace/bpmn';
import { listOf } from '../findings';
import { totalWeight } from '../random/weights';
import type { ElementSettings } from '../settings/settings';
import { type PlanBuilder, ROUNDING } from './plan-builder';
import type { ElementPlan, RandomEvent, Need } from './plan';

const NO_PRIORITY = { scylla: -1, yaml: 0 };

type Work = Pick<ElementPlan, 'duration' | 'setUp' | 'needs' | 'priority' | 'randomEvents'>;

export function workOf(builder: PlanBuilder, activity: ElementDescription, isTask: boolean): Work {
  const { id } = activity;
  const entry = builder.entryOf(id);
  return {
    duration: isTask ? builder.drawn(entry?.duration, id, 'duration') : undefined,
    setUp: isTask ? builder.drawn(entry?.setUp, id, 'setUp') : undefined,
    needs: entry?.needs?.length || !isTask ? listedNeeds(builder, id) : impliedNeeds(builder, id),
    priority: (entry && priorityOf(entry)) ?? NO_PRIORITY[builder.context.settings.form],
    randomEvents: randomEventsOf(builder, id),
  };
}

/** Scylla's files give a priority for each resource. The highest one applies. */
export function priorityOf({ priority, needs = [] }: ElementSettings): number | undefined {
  const given = [priority, ...needs.map((need) => need.priority)].filter(
    (each) => each !== undefined,
  );
  return given.length > 0 ? Math.max(...given) : undefined;
}

function listedNeeds(builder: PlanBuilder, id: string): Need[] {
  const { resources, findings } = builder.context;
  const needs: Need[] = [];
  for (const { place, type, amount } of builder.entryOf(id)?.needs ?? []) {
    const resource = resources.find((each) => each.id === type);
    if (!resource) {
      const remedy =
        resources.length > 0
          ? `Define it, or use one of ${listOf(resources.map((each) => each.id))}.`
          : 'Define it, or name the file that does with --global.';
      findings.fault(place, `There is no resource "${type}". ${remedy}`);
    } else if (needs.some((need) => need.resource === resource)) {
      findings.fault(
        place,
        `The resource "${type}" is listed twice. Keep one, with the whole amount.`,
      );
    } else {
      needs.push({ resource, amount });
      if (amount <= resource.members.length) continue;
      const problem = `This needs ${amount} of "${type}", which has ${resource.members.length}`;
      findings.warn(place, `${problem}, so it never starts. Raise the quantity.`);
    }
  }
  return needs.filter(({ amount }) => amount > 0);
}

function impliedNeeds(builder: PlanBuilder, id: string): Need[] {
  for (const name of builder.file.performersOf(id)) {
    const resource = builder.context.resources.find((each) => each.id === name);
    if (resource) return [{ resource, amount: 1 }];
  }
  return [];
}

function randomEventsOf(builder: PlanBuilder, id: string): RandomEvent[] {
  const entry = builder.entryOf(id);
  if (!entry) return [];
  const attached = builder.process.elements.filter(
    (each) => each.kind === 'boundaryEvent' && each.hostId === id,
  );
  const ids = attached.map((each) => each.id);
  const randomEvents = builder.sharesAmong(entry.events, ids, 'boundary event').flatMap((event) => {
    if (isTimed(builder.element(event.id))) {
      builder.findings.warn(
        event.place,
        `"${event.id}" follows its timer in the model. The entry is skipped.`,
      );
      return [];
    }
    return {
      eventId: event.id,
      weight: event.probability,
      gap: builder.drawn(event.gap, event.id, 'gap'),
    };
  });
  if (totalWeight(randomEvents) > 1 + ROUNDING) {
    const problem =
      'The probabilities of the boundary events are shares of one draw, and exceed 1.';
    builder.findings.fault(entry.place, `${problem} Lower them.`);
  }
  return randomEvents;
}

function isTimed(event: ElementDescription | undefined): boolean {
  return (
    event?.kind === 'boundaryEvent' &&
    event.triggers.some((each) => each.type === 'timer' && each.schedule)
  );
}
