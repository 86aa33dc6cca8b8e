import type { Process } from '@millrace/bpmn';
import {
  type Context,
  type Fault,
  type Migration,
  ok,
  type Outcome,
  type Refusal,
  refuse,
  type Result,
} from '@millrace/contracts';
import { ENGINE } from '../commands/engine';
import { recheckConditionsAndJoins } from '../commands/operations';
import { whyBusy, whyHistoryFull, whyNotRunning } from '../commands/refusals';
import type { InstanceEvent } from '../events';
import { closeWait } from '../lifecycle/interruption';
import { finishCommand } from '../lifecycle/run-agenda';
import { copyState } from '../state/snapshot';
import type { InstanceState } from '../state/state';
import { IncidentCause } from '../step/incident-cause';
import { Step } from '../step/step';
import { open, openersFor } from '../triggers/listen';
import { checkMigration } from './check';
import { type Changes, planChanges } from './listeners';

/**
 * Moves an instance to another definition, or refuses with all the reasons why it cannot be moved.
 * For a dry run, pass a copy of the state.
 */
export function decideMigration(
  from: Process,
  to: Process,
  state: InstanceState,
  migration: Migration,
  context: Context,
): Result<Outcome<InstanceEvent>> {
  const refusal = whyNotRunning(state) ?? whyHistoryFull(state) ?? whyBusy(state);
  if (refusal) return refusal;

  const mappingFaults = checkMigration(from, to, state, migration.mapping);
  if (mappingFaults.length > 0) return refused(mappingFaults);
  const changes = planChanges(new Step(ENGINE, from, state, context), to, migration.mapping);
  const copy = copyState(state);
  const faults = dryRun(new Step(ENGINE, to, copy, context), migration, changes);
  if (faults.length > 0) return refused(faults);

  const step = new Step(ENGINE, to, state, context);
  migrate(step, migration, changes);
  if (state.status === 'active') recheckConditionsAndJoins(step);
  finishCommand(step);
  return ok(step.outcome);
}

/** Runs on a copy, because a new event's expression may fail and a refusal must change nothing. */
function dryRun(step: Step, migration: Migration, changes: Changes): Fault[] {
  const resource = step.process.key;
  const faults: Fault[] = changes.dropped
    .filter((wait) => wait.isWithheld)
    .map(({ elementId }) => {
      const message = `"${elementId}" has occurred, and would be lost. Resume the instance first.`;
      return { resource, elementId, message };
    });
  try {
    migrate(step, migration, changes);
  } catch (error) {
    if (!(error instanceof IncidentCause)) throw error;
    faults.push({ resource, elementId: error.elementId, message: error.message });
  }
  return faults;
}

function refused(faults: Fault[]): Refusal {
  const message = ['The instance cannot be migrated.', ...faults.map((each) => each.message)];
  return refuse('conflict', 'MIGRATION_REFUSED', message.join(' '), faults);
}

function migrate(step: Step, { definitionId, mapping }: Migration, changes: Changes): void {
  for (const wait of changes.dropped) closeWait(step, wait);
  step.emit({ type: 'InstanceMigrated', definitionId, processKey: step.process.key, mapping });
  for (const { token, events } of changes.added) {
    open(step, openersFor(step, step.token(token), events));
  }
}
