/** Warns about settings that are valid but have less effect than their author may expect. */
import { type Distribution, meanOf } from '../settings/distribution';
import type { Timed } from '../settings/settings';
import { priorityOf } from './activities';
import type { PlanBuilder } from './plan-builder';
import type { ElementPlan } from './plan';

/** The clock drops half a second on average, which is 5 % of this time. */
const SHORT_SECONDS = 10;

export function addWarnings(builder: PlanBuilder, arrival: Timed): void {
  warnAboutShortTime(builder, arrival);
  for (const plan of builder.plans.values()) {
    if (plan.role === 'gate') continue;
    for (const timed of [plan.duration, plan.setUp]) warnAboutShortTime(builder, timed);
    warnAboutRandomEvents(builder, plan);
    if (plan.setUp && !plan.batch) {
      const remedy = 'To set up for each instance, use a batch with a maxBatchSize of 1.';
      builder.findings.warn(plan.setUp.place, `A set-up time counts only in a batch. ${remedy}`);
    }
  }
  warnAboutPriorities(builder);
}

function warnAboutRandomEvents(builder: PlanBuilder, { randomEvents, place }: ElementPlan): void {
  for (const { eventId, weight, gap } of randomEvents) {
    warnAboutShortTime(builder, gap);
    if (weight === 0 || (gap && meanOf(gap.distribution) !== 0)) continue;
    const problem = `"${eventId}" does not occur after a time of 0.`;
    builder.findings.warn(gap?.place ?? place, `${problem} Give it 1 s or more.`);
  }
}

function warnAboutPriorities({ context, findings }: PlanBuilder): void {
  if (context.order.includes('priority')) return;
  const entry = [...context.settings.elements.values()].find(
    (each) => priorityOf(each) !== undefined,
  );
  if (!entry) return;
  const remedy = 'Add "priority" to the <resourceAssignmentOrder> of the global configuration.';
  findings.warn(entry.place, `Priorities have no effect. ${remedy}`);
}

function warnAboutShortTime({ findings }: PlanBuilder, timed: Timed | undefined): void {
  if (!timed) return;
  const seconds = meanOf(timed.distribution) * timed.unitSeconds;
  if (seconds <= 0 || seconds >= SHORT_SECONDS || isWhole(timed.distribution, timed.unitSeconds)) {
    return;
  }
  const problem = 'The clock drops fractions of a second, so this time comes out too short.';
  findings.warn(timed.place, `${problem} If that matters, scale all times up.`);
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
