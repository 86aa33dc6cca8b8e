import { listOf } from '../findings';
import type { ElementSettings } from '../settings/settings';
import { type Draft, labelOf } from './draft';
import type { ElementPlan } from './plan';
import { canSplit } from './splits';

/** Takes the faults of the entries that count, and tells of those that would have no effect. */
export function checkEntries(draft: Draft): void {
  const { file, findings, process, around } = draft;
  for (const entry of around.settings.elements.values()) {
    const { id, place } = entry;
    const plan = draft.plans.get(id);
    if (!plan && !(entry.fields && file.find(id))) {
      const complaint = `The process "${process.id}" has no element "${id}".`;
      draft.skip(place, complaint, remedyForUnknown(draft, id));
      continue;
    }
    findings.add(entry.findings);
    for (const part of plan ? idlePartsOf(entry, plan, draft) : []) {
      const complaint = `${part} has no effect on this <${draft.element(id)?.tag}>.`;
      const isScope = plan?.role === 'subProcess';
      draft.skip(
        place,
        complaint,
        isScope ? 'Give it to a task inside.' : 'Remove it, or check the id.',
      );
    }
  }
}

/** A modeller shows names, and hides ids such as `Activity_0x9k2mf`. */
function remedyForUnknown({ process: { elements } }: Draft, written: string): string {
  const plain = (text: string): string => text.replace(/\s+/g, '').toLowerCase();
  const meant = elements.find((each) => plain(labelOf(each)) === plain(written));
  if (meant) return `Use its id, ${meant.id}.`;
  return `Use one of ${listOf(elements.map(({ id }) => id))}.`;
}

function idlePartsOf(entry: ElementSettings, plan: ElementPlan, draft: Draft): string[] {
  const { id } = entry;
  const kind = draft.element(id)?.kind;
  const isTask = plan.role === 'task';
  const isWork = isTask || (plan.role === 'subProcess' && kind !== 'eventSubProcess');
  const isArrival = kind === 'startEvent' && draft.around.settings.form === 'scylla';
  // Scylla's files give the wait of a receive task as its duration.
  const waitsForDuration = plan.wait && !entry.wait;
  const isIdle = {
    'A duration': entry.duration && !isTask && !waitsForDuration,
    'A set-up time': entry.setUp && !isTask,
    'A waiting time': entry.wait && !plan.wait && !isArrival,
    'A resource': entry.needs?.length && !isWork,
    'A priority': entry.priority !== undefined && !isWork,
    'A boundary event': entry.events?.length && !isWork,
    'A batch': entry.batch && !isWork,
    'A probability': entry.flows?.length && !canSplit(draft, id),
    Data: entry.draws?.length && plan.role === 'gateway',
  };
  return Object.entries(isIdle).flatMap(([part, holds]) => (holds ? part : []));
}
