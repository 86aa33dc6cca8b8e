import type { ElementSettings } from '../settings/settings';
import type { Draft } from './draft';
import type { ElementPlan } from './plan';
import { canSplit } from './splits';

/** Takes the faults of the entries that count, and tells of those that would have no effect. */
export function checkEntries(draft: Draft): void {
  const { file, findings, process, around } = draft;
  for (const entry of around.settings.elements.values()) {
    const plan = draft.plans.get(entry.id);
    if (!plan && !(entry.fields && file.find(entry.id))) {
      draft.skip(entry.place, `The process "${process.id}" has no element "${entry.id}".`);
      continue;
    }
    findings.add(entry.findings);
    const idle = plan && idlePartOf(entry, plan, draft);
    if (!idle) continue;
    const message = `${idle} has no effect on a <${draft.element(entry.id)?.tag}>. Check the id.`;
    if (around.settings.skipsUnknown) findings.warn(entry.place, message);
    else findings.fault(entry.place, message);
  }
}

function idlePartOf(entry: ElementSettings, plan: ElementPlan, draft: Draft): string | undefined {
  const isStart = draft.element(entry.id)?.kind === 'startEvent';
  const isArrival = isStart && draft.around.settings.skipsUnknown;
  if (entry.delay && !plan.wait && !isArrival) return 'A waiting time';
  if (entry.flows?.length && !canSplit(draft, entry.id)) return 'A probability';
  if (plan.role === 'task' || plan.role === 'subProcess') return undefined;
  if (entry.duration && !plan.wait) return 'A duration';
  if (entry.needs?.length) return 'A resource';
  if (entry.events?.length) return 'A boundary event';
  return entry.batch ? 'A batch' : undefined;
}
