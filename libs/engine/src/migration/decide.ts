import type { Process } from '@millrace/bpmn';
import {
  type Context,
  type Migration,
  ok,
  type Outcome,
  refuse,
  type Result,
} from '@millrace/contracts';
import { reviewEverything } from '../commands/operations';
import { whyClosed, whyFull } from '../commands/refusals';
import type { InstanceEvent } from '../events';
import { closeWait } from '../lifecycle/interruption';
import { conclude } from '../lifecycle/settle';
import { fromSnapshot, toSnapshot } from '../state/snapshot';
import type { InstanceState } from '../state/state';
import { Obstacle } from '../step/obstacle';
import { Step } from '../step/step';
import { open, openingsFor } from '../triggers/listen';
import { checkMigration } from './check';
import { type Changes, planChanges } from './listeners';

/**
 * Moves an instance to another definition, or says everything that stands in the way. For a dry
 * run, pass a copy of the state.
 */
export function decideMigration(
  from: Process,
  to: Process,
  state: InstanceState,
  migration: Migration,
  context: Context,
): Result<Outcome<InstanceEvent>> {
  const refusal = whyClosed(state) ?? whyFull(state);
  if (refusal) return refusal;

  const faults = checkMigration(from, to, state, migration.mapping);
  if (faults.length === 0) {
    const changes = planChanges(new Step(from, state, context), to, migration.mapping);
    // A new event's expression may fail, and a refusal must leave the state untouched.
    const rehearsal = new Step(to, fromSnapshot(toSnapshot(state)), context);
    try {
      migrate(rehearsal, migration, changes);
    } catch (error) {
      if (!(error instanceof Obstacle)) throw error;
      faults.push({ resource: to.key, elementId: error.elementId, message: error.message });
    }
    if (faults.length === 0) {
      const step = new Step(to, state, context);
      migrate(step, migration, changes);
      if (state.status === 'active') reviewEverything(step);
      conclude(step);
      return ok(step.outcome);
    }
  }
  const message = ['The instance cannot be migrated.', ...faults.map((each) => each.message)];
  return refuse('conflict', 'MIGRATION_REFUSED', message.join(' '), faults);
}

function migrate(step: Step, { definitionId, mapping }: Migration, changes: Changes): void {
  for (const wait of changes.dropped) closeWait(step, wait);
  step.emit({ type: 'InstanceMigrated', definitionId, processKey: step.process.key, mapping });
  for (const { token, events } of changes.added) {
    open(step, openingsFor(step, step.token(token), events));
  }
}
