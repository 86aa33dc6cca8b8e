/** Warnings of settings that are in order, and yet do less than their author would think. */
import { type Distribution, meanOf } from '../settings/distribution';
import type { Timed } from '../settings/settings';
import { priorityOf } from './activities';
import type { Draft } from './draft';
import type { ElementPlan } from './plan';

/** Half a second is lost on average, which is 5 % of this. */
const SHORT_SECONDS = 10;

export function raiseDoubts(draft: Draft, arrival: Timed): void {
  doubtShortTime(draft, arrival);
  for (const plan of draft.plans.values()) {
    if (plan.role === 'gate') continue;
    for (const timed of [plan.duration, plan.setUp]) doubtShortTime(draft, timed);
    doubtHazards(draft, plan);
    if (plan.setUp && !plan.batch) {
      const remedy = 'To set up for each instance, use a batch with a maxBatchSize of 1.';
      draft.findings.warn(plan.setUp.place, `A set-up time counts only in a batch. ${remedy}`);
    }
  }
  doubtPriorities(draft);
}

function doubtHazards(draft: Draft, { hazards, place }: ElementPlan): void {
  for (const { eventId, weight, gap } of hazards) {
    doubtShortTime(draft, gap);
    if (weight === 0 || (gap && meanOf(gap.distribution) !== 0)) continue;
    const complaint = `"${eventId}" does not occur after a time of 0.`;
    draft.findings.warn(gap?.place ?? place, `${complaint} Give it 1 s or more.`);
  }
}

function doubtPriorities({ around, findings }: Draft): void {
  if (around.order.includes('priority')) return;
  const entry = [...around.settings.elements.values()].find(
    (each) => priorityOf(each) !== undefined,
  );
  if (!entry) return;
  const remedy = 'Add "priority" to the <resourceAssignmentOrder> of the global configuration.';
  findings.warn(entry.place, `Priorities have no effect. ${remedy}`);
}

function doubtShortTime({ findings }: Draft, timed: Timed | undefined): void {
  if (!timed) return;
  const seconds = meanOf(timed.distribution) * timed.unitSeconds;
  if (seconds <= 0 || seconds >= SHORT_SECONDS || isWhole(timed.distribution, timed.unitSeconds)) {
    return;
  }
  const complaint = 'The clock drops fractions of a second, so this time comes out too short.';
  findings.warn(timed.place, `${complaint} If that matters, scale all times up.`);
}

function isWhole(distribution: Distribution, unitSeconds: number): boolean {
  const isWholeSeconds = (amount: number): boolean => Number.isInteger(amount * unitSeconds);
  switch (distribution.type) {
    case 'constant':
      return distribution.parameters.every(isWholeSeconds);
    case 'choice':
      return distribution.choices.every(({ value }) => isWholeSeconds(Number(value)));
    case 'poisson':
    case 'binomial':
      return isWholeSeconds(1);
    default:
      return false;
  }
}
