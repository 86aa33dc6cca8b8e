/** Handles the reports of records, and the events that wait for a change and not for a state. */
import type { CatchingElement, ConditionalTrigger, RecordStart } from '@millrace/bpmn';
import type { Variables } from '@millrace/contracts';
import { closeWait } from '../lifecycle/interruption';
import type { OpenWait } from '../state/state';
import { serialOf } from '../state/wait-ids';
import { holdsIfSet, scopeOf } from '../step/evaluate';
import type { Step } from '../step/step';
import { checkDelivery } from './failed-delivery';
import { eventOf, repeats, triggered } from './fire';

export function recordsOf(event: CatchingElement): RecordStart | undefined {
  return event.kind === 'startEvent' ? event.records : undefined;
}

function conditionOf(step: Step, wait: OpenWait): ConditionalTrigger | undefined {
  const trigger = eventOf(step, wait).triggers[wait.trigger ?? 0];
  return trigger?.type === 'conditional' ? trigger : undefined;
}

/** Such a condition is checked at each report of the target, and at no other time. */
export function waitsForChange(step: Step, wait: OpenWait): boolean {
  if (!step.state.target) return false;
  const readsPrevious = conditionOf(step, wait)?.condition.names.includes('previous') ?? false;
  return readsPrevious || recordsOf(eventOf(step, wait)) !== undefined;
}

/** Oldest first. */
export function changeWaitsOf(step: Step): OpenWait[] {
  const byElement = [...(step.state.root.watchers?.values() ?? [])];
  return byElement
    .flatMap((waits) => [...waits].filter((wait) => waitsForChange(step, wait)))
    .sort((a, b) => serialOf(a.id) - serialOf(b.id));
}

/** `wait` is a condition on the target, or a subscription to all the records of another type. */
export function checkChange(step: Step, wait: OpenWait, report: Variables = {}): void {
  const { record = null, previous = null, change } = report;
  const event = eventOf(step, wait);
  const { on = 'saved' } = recordsOf(event) ?? {};
  const condition = conditionOf(step, wait)?.condition;
  if (!condition || (on !== 'saved' && on !== change)) return;

  const scope = scopeOf(step, step.token(wait.token), { record, previous });
  const holds = checkDelivery(step, wait, report, () => holdsIfSet(condition, scope));
  if (!holds) return;

  if (wait.kind === 'subscription') {
    const staysOpen = repeats(event) || undefined;
    step.emit({
      type: 'SubscriptionTriggered',
      elementId: event.id,
      subscriptionId: wait.id,
      staysOpen,
    });
    return triggered(step, wait, { record, previous });
  }
  step.emit({ type: 'ConditionChanged', elementId: event.id, conditionId: wait.id, holds });
  if (event.needsAll) closeWait(step, wait);
  triggered(step, wait, { previous });
}
