import type { ElementDescription } from '@millrace/bpmn';
import { listOf } from '../findings';
import { totalWeight } from '../random/weights';
import type { ElementSettings } from '../settings/settings';
import { type Draft, ROUNDING } from './draft';
import type { ElementPlan, Hazard, Need } from './plan';

const NO_PRIORITY = { scylla: -1, yaml: 0 };

type Work = Pick<ElementPlan, 'duration' | 'setUp' | 'needs' | 'priority' | 'hazards'>;

export function workOf(draft: Draft, activity: ElementDescription, isTask: boolean): Work {
  const { id } = activity;
  const entry = draft.entryOf(id);
  return {
    duration: isTask ? draft.drawn(entry?.duration, id, 'duration') : undefined,
    setUp: isTask ? draft.drawn(entry?.setUp, id, 'setUp') : undefined,
    needs: entry?.needs?.length || !isTask ? listedNeeds(draft, id) : impliedNeeds(draft, id),
    priority: (entry && priorityOf(entry)) ?? NO_PRIORITY[draft.around.settings.form],
    hazards: hazardsOf(draft, id),
  };
}

/** Scylla's files give one for each resource, and the highest counts. */
export function priorityOf({ priority, needs = [] }: ElementSettings): number | undefined {
  const given = [priority, ...needs.map((need) => need.priority)].filter(
    (each) => each !== undefined,
  );
  return given.length > 0 ? Math.max(...given) : undefined;
}

function listedNeeds(draft: Draft, id: string): Need[] {
  const { resources, findings } = draft.around;
  const needs: Need[] = [];
  for (const { place, type, amount } of draft.entryOf(id)?.needs ?? []) {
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
      const complaint = `This needs ${amount} of "${type}", which has ${resource.members.length}`;
      findings.warn(place, `${complaint}, so it never starts. Raise the quantity.`);
    }
  }
  return needs.filter(({ amount }) => amount > 0);
}

function impliedNeeds(draft: Draft, id: string): Need[] {
  for (const name of draft.file.performersOf(id)) {
    const resource = draft.around.resources.find((each) => each.id === name);
    if (resource) return [{ resource, amount: 1 }];
  }
  return [];
}

function hazardsOf(draft: Draft, id: string): Hazard[] {
  const entry = draft.entryOf(id);
  if (!entry) return [];
  const attached = draft.process.elements.filter(
    (each) => each.kind === 'boundaryEvent' && each.hostId === id,
  );
  const ids = attached.map((each) => each.id);
  const hazards = draft.sharesAmong(entry.events, ids, 'boundary event').flatMap((event) => {
    if (isTimed(draft.element(event.id))) {
      draft.findings.warn(
        event.place,
        `"${event.id}" follows its timer in the model. The entry is skipped.`,
      );
      return [];
    }
    return {
      eventId: event.id,
      weight: event.probability,
      gap: draft.drawn(event.gap, event.id, 'gap'),
    };
  });
  if (totalWeight(hazards) > 1 + ROUNDING) {
    const complaint =
      'The probabilities of the boundary events are shares of one draw, and exceed 1.';
    draft.findings.fault(entry.place, `${complaint} Lower them.`);
  }
  return hazards;
}

function isTimed(event: ElementDescription | undefined): boolean {
  return (
    event?.kind === 'boundaryEvent' &&
    event.triggers.some((each) => each.type === 'timer' && each.schedule)
  );
}
