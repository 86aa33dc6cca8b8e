import type { ConditionalTrigger, Element } from '@millrace/bpmn';
import { closeWait } from '../lifecycle/interruption';
import { attempt } from '../lifecycle/run';
import type { OpenWait, Token } from '../state/state';
import { serialOf } from '../state/wait-ids';
import { Answers } from '../step/answers';
import { holdsIfSet, scopeOf } from '../step/evaluate';
import { IncidentCause } from '../step/incident-cause';
import type { Step, VariableChange } from '../step/step';
import { eventOf, repeats, triggered } from './fire';
import { waitsForChange } from './record-change';

/** Checks the conditions that read a variable that has changed. */
export function checkChangedConditions(step: Step): void {
  const concerned = new Set<OpenWait>();
  for (const change of step.changes.splice(0)) {
    for (const [elementId, waits] of change.scope.watchers ?? []) {
      const event = step.elementOf({ elementId });
      const triggers = 'triggers' in event ? event.triggers : [];
      const watchesAll = firesAtEachChange(step, event);
      const isConcerned = triggers.some(
        (each) => each.type === 'conditional' && concerns(change, each, watchesAll),
      );
      if (isConcerned) waits.forEach((wait) => concerned.add(wait));
    }
  }
  // Oldest first, whatever the order of the index.
  for (const wait of [...concerned].sort((a, b) => serialOf(a.id) - serialOf(b.id))) {
    checkCondition(step, wait, firesAtEachChange(step, step.elementOf(wait)) || undefined);
  }
}

function firesAtEachChange(step: Step, event: Element): boolean {
  return step.process.rules.conditionalEventRepeats === 'atEachChange' && repeats(event);
}

function concerns(
  { names, created }: VariableChange,
  { watches, changes, condition }: ConditionalTrigger,
  watchesAll: boolean,
): boolean {
  const watched = watches ?? (watchesAll || changes ? names : condition.names);
  return names.some(
    (name) =>
      (watched === names || watched.includes(name)) &&
      (!changes || changes.includes(created?.includes(name) ? 'create' : 'update')),
  );
}

export function checkConditionsOf(step: Step, owner: Token): void {
  if (owner.watchers?.size) for (const wait of owner.waits ?? []) checkCondition(step, wait);
}

/** A condition fires when it turns true. With `firesAgain`, it also fires if it is still true. */
export function checkCondition(
  step: Step,
  wait: OpenWait,
  firesAgain?: true,
  answers = Answers.NONE,
): void {
  if (wait.kind !== 'condition' || !step.state.waits.has(wait.id)) return;
  if (waitsForChange(step, wait)) return;
  const condition = { waitId: wait.id, ...(firesAgain && { firesAgain }) };
  if (step.budget.isSpent && answers === Answers.NONE) return step.agenda.urgent.add(condition);
  const event = eventOf(step, wait);
  const trigger = event.triggers[wait.trigger ?? 0];
  if (trigger?.type !== 'conditional') return;

  const owner = step.token(wait.token);
  let holds: boolean | undefined;
  const check = (): void => {
    try {
      holds = holdsIfSet(trigger.condition, scopeOf(step, owner));
    } catch (error) {
      throw error instanceof IncidentCause
        ? new IncidentCause(error.code, error.message, event.id)
        : error;
    }
  };
  attempt(step, owner, 'watch', check, { condition, answers });
  if (holds === undefined || (holds === wait.holds && !(holds && firesAgain))) return;
  step.emit({ type: 'ConditionChanged', elementId: event.id, conditionId: wait.id, holds });
  if (!holds) return;
  if (event.needsAll) closeWait(step, wait);
  triggered(step, wait);
}
