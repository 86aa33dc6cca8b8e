import { listOf } from '../findings';
import type { ElementSettings } from '../settings/settings';
import { type PlanBuilder, labelOf } from './plan-builder';
import type { ElementPlan } from './plan';
import { canSplit } from './splits';

/** Reports the faults of the entries that apply, and the entries that would have no effect. */
export function checkEntries(builder: PlanBuilder): void {
  const { file, findings, process, context } = builder;
  if (!builder.start && builder.startFields.length > context.settings.draws.length) {
    const problem = `The inputs of "${process.id}" are drawn at its start event, and it has none.`;
    builder.skip(context.settings.place, problem, 'Add one.');
  }
  for (const entry of context.settings.elements.values()) {
    const { id, place } = entry;
    const plan = builder.plans.get(id);
    if (!plan && !entry.input && !(entry.fields && file.find(id))) {
      const problem = `The process "${process.id}" has no element "${id}".`;
      builder.skip(place, problem, remedyForUnknown(builder, id));
      continue;
    }
    findings.add(entry.findings);
    for (const part of plan ? unusedPartsOf(entry, plan, builder) : []) {
      const problem = `${part} has no effect on this <${builder.element(id)?.tag}>.`;
      const isScope = plan?.role === 'subProcess';
      builder.skip(
        place,
        problem,
        isScope ? 'Give it to a task inside.' : 'Remove it, or check the id.',
      );
    }
  }
}

/** Modelling tools show names and hide ids, so the user may have written the name. */
function remedyForUnknown({ process: { elements } }: PlanBuilder, written: string): string {
  const plain = (text: string): string => text.replace(/\s+/g, '').toLowerCase();
  const meant = elements.find((each) => plain(labelOf(each)) === plain(written));
  if (meant) return `Use its id, ${meant.id}.`;
  return `Use one of ${listOf(elements.map(({ id }) => id))}.`;
}

function unusedPartsOf(entry: ElementSettings, plan: ElementPlan, builder: PlanBuilder): string[] {
  const { id } = entry;
  const kind = builder.element(id)?.kind;
  const isTask = plan.role === 'task';
  const isWork = isTask || (plan.role === 'subProcess' && kind !== 'eventSubProcess');
  const isArrival = kind === 'startEvent' && builder.context.settings.form === 'scylla';
  // Scylla's files give the wait of a receive task as its duration.
  const waitsForDuration = plan.wait && !entry.wait;
  const isUnused = {
    'A duration': entry.duration && !isTask && !waitsForDuration,
    'A set-up time': entry.setUp && !isTask,
    'A waiting time': entry.wait && !plan.wait && !isArrival,
    'A resource': entry.needs?.length && !isWork,
    'A priority': entry.priority !== undefined && !isWork,
    'A boundary event': entry.events?.length && !isWork,
    'A batch': entry.batch && !isWork,
    'A probability': entry.flows?.length && !canSplit(builder, id),
    Data: entry.draws?.length && plan.role === 'gateway',
  };
  return Object.entries(isUnused).flatMap(([part, holds]) => (holds ? part : []));
}
