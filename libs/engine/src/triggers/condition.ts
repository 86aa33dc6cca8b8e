import { closeWait } from '../lifecycle/interruption';
import { attempt } from '../lifecycle/run';
import type { OpenWait, Token } from '../state/state';
import { holdsYet, scopeOf } from '../step/evaluate';
import { Obstacle } from '../step/obstacle';
import type { Step } from '../step/step';
import { eventOf, triggered } from './fire';

/** Looks at the conditions that read something that has changed. */
export function reviewConditions(step: Step): void {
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
  for (const wait of [...concerned].sort((a, b) => serial(a) - serial(b)))
    reviewCondition(step, wait);
}

export function reviewConditionsOf(step: Step, owner: Token): void {
  if (owner.watchers?.size) for (const wait of owner.waits ?? []) reviewCondition(step, wait);
}

/** A condition fires when it turns true. */
export function reviewCondition(step: Step, wait: OpenWait): void {
  if (wait.kind !== 'condition' || !step.state.waits.has(wait.id)) return;
  if (step.budget.isSpent) return step.agenda.urgent.add({ waitId: wait.id });
  const event = eventOf(step, wait);
  const trigger = event.triggers[wait.trigger ?? 0];
  if (trigger?.type !== 'conditional') return;

  const owner = step.token(wait.token);
  let holds = wait.holds;
  attempt(step, owner, 'watch', () => {
    try {
      holds = holdsYet(trigger.condition, scopeOf(step, owner));
    } catch (error) {
      throw error instanceof Obstacle ? new Obstacle(error.code, error.message, event.id) : error;
    }
  });
  if (holds === wait.holds) return;
  step.emit({ type: 'ConditionChanged', elementId: event.id, conditionId: wait.id, holds });
  if (!holds) return;
  if (event.needsAll) closeWait(step, wait);
  triggered(step, wait);
}
