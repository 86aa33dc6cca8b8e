import { closeWait } from '../lifecycle/interruption';
import { attempt } from '../lifecycle/run';
import type { OpenWait, Token } from '../state/state';
import { holdsIfSet, scopeOf } from '../step/evaluate';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';
import { eventOf, triggered } from './fire';

/** Checks the conditions that read a variable that has changed. */
export function checkChangedConditions(step: Step): void {
  const concerned = new Set<OpenWait>();
  for (const { scope, names } of step.changes.splice(0)) {
    for (const [elementId, waits] of scope.watchers ?? []) {
      const event = step.elementOf({ elementId });
      const triggers = 'triggers' in event ? event.triggers : [];
      const reads = triggers.flatMap((each) =>
        each.type === 'conditional' ? (each.watches ?? each.condition.names) : [],
      );
      if (names.some((name) => reads.includes(name))) waits.forEach((wait) => concerned.add(wait));
    }
  }
  // Oldest first, whatever the order of the index.
  const serial = ({ id }: OpenWait): number => Number(id.slice(id.lastIndexOf('.') + 1));
  for (const wait of [...concerned].sort((a, b) => serial(a) - serial(b))) {
    checkCondition(step, wait);
  }
}

export function checkConditionsOf(step: Step, owner: Token): void {
  if (owner.watchers?.size) for (const wait of owner.waits ?? []) checkCondition(step, wait);
}

/** A condition fires when it turns true. */
export function checkCondition(step: Step, wait: OpenWait): void {
  if (wait.kind !== 'condition' || !step.state.waits.has(wait.id)) return;
  if (step.budget.isSpent) return step.agenda.urgent.add({ waitId: wait.id });
  const event = eventOf(step, wait);
  const trigger = event.triggers[wait.trigger ?? 0];
  if (trigger?.type !== 'conditional') return;

  const owner = step.token(wait.token);
  let holds = wait.holds;
  attempt(step, owner, 'watch', () => {
    try {
      holds = holdsIfSet(trigger.condition, scopeOf(step, owner));
    } catch (error) {
      throw error instanceof IncidentCause
        ? new IncidentCause(error.code, error.message, event.id)
        : error;
    }
  });
  if (holds === wait.holds) return;
  step.emit({ type: 'ConditionChanged', elementId: event.id, conditionId: wait.id, holds });
  if (!holds) return;
  if (event.needsAll) closeWait(step, wait);
  triggered(step, wait);
}
