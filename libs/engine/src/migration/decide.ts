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
import { mapInputs } from '../lifecycle/arrival';
import { closeWait } from '../lifecycle/interruption';
import { finishCommand } from '../lifecycle/run-agenda';
import { describeStalledFlow, findStalledFlows } from '../lifecycle/stalled-joins';
import { Faults } from '../modification/faults';
import { copyState } from '../state/snapshot';
import type { InstanceState, Token } from '../state/state';
import { IncidentCause, withoutAdvice } from '../step/incident-cause';
import { Step } from '../step/step';
import { attachedEventsOf, open, openersFor, openersOfTriggers } from '../triggers/listen';
import { checkMigration, checkOccurredEvents, checkStillWaiting } from './check';
import { type ListenerPlan, planListeners } from './listeners';
import { readWaitVariables, warnOfMovedWaits } from './moved-waits';
import { dissolveScopes, moveTokens, planScopes, type ScopePlan } from './scopes';
import { Versions } from './versions';
import { warnOfUnappliedChanges } from './warnings';

export interface MigrationOutcome extends Outcome<InstanceEvent> {
  /** The changes that were not applied, and the joins that would now wait for ever. */
  warnings: Fault[];
}

interface Plan {
  migration: Migration;
  scopes: ScopePlan;
  listeners: ListenerPlan;
}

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
): Result<MigrationOutcome> {
  const refusal = whyNotRunning(state) ?? whyHistoryFull(state) ?? whyBusy(state);
  if (refusal) return refusal;

  const versions = new Versions(from, to, migration.mapping);
  const [faults, warnings] = [new Faults(to.key), new Faults(to.key)];
  const scopes = planScopes(versions, state, faults);
  checkMigration(versions, state, scopes, faults);
  if (!faults.isEmpty) return refused(faults);

  const resetsTimers = migration.resetTimers ?? false;
  const listeners = planListeners(state, scopes.dissolved, { versions, resetsTimers, warnings });
  const plan = { migration, scopes, listeners };
  checkOccurredEvents(state, listeners.dropped, faults);
  // This runs on a copy first, because an expression may fail and a refusal must change nothing.
  tryMigration(new Step(ENGINE, to, copyState(state), context), plan, faults);
  if (!faults.isEmpty) return refused(faults);

  warnOfUnappliedChanges(versions, state, scopes.dissolved, warnings);
  const stalledBefore = findStalledFlows(from, state).map(({ id }) => versions.rename(id));
  const step = new Step(ENGINE, to, state, context);
  const readings = readWaitVariables(step, versions, scopes);
  migrate(step, plan, faults, warnings);
  warnOfMovedWaits(step, readings, warnings);
  if (!resetsTimers) warnOfRestartedTimers(step, versions, listeners, warnings);
  if (state.status === 'active') recheckConditionsAndJoins(step);
  finishCommand(step);
  for (const flow of findStalledFlows(to, state)) {
    if (!stalledBefore.includes(flow.id)) warnings.add(flow.target.id, describeStalledFlow(flow));
  }
  return ok({ ...step.outcome, warnings: warnings.list });
}

function tryMigration(step: Step, plan: Plan, faults: Faults): void {
  try {
    migrate(step, plan, faults, new Faults(step.process.key));
    checkStillWaiting(step, plan.listeners.dropped, faults);
  } catch (error) {
    if (!(error instanceof IncidentCause)) throw error;
    faults.add(error.elementId, withoutAdvice(error));
  }
}

function refused(faults: Faults): Refusal {
  const message = `The instance cannot be migrated. ${faults.text}`;
  return refuse('conflict', 'MIGRATION_REFUSED', message, faults.list);
}

function migrate(step: Step, plan: Plan, faults: Faults, warnings: Faults): void {
  const { definitionId, mapping } = plan.migration;
  for (const wait of plan.listeners.dropped) closeWait(step, wait);
  dissolveScopes(step, plan.scopes, warnings);
  step.emit({ type: 'InstanceMigrated', definitionId, processKey: step.process.key, mapping });
  for (const scope of moveTokens(step, plan.scopes, faults)) openCreatedScope(step, scope);
  for (const { token, event, triggers } of plan.listeners.added) {
    const owner = step.token(token);
    const openers = triggers
      ? openersOfTriggers(step, owner, event, triggers)
      : openersFor(step, owner, [event]);
    open(step, openers);
  }
}

/** The later steps in the sub-process need its inputs, as they would in a new instance. */
function openCreatedScope(step: Step, scope: Token): void {
  mapInputs(step, scope);
  open(step, openersFor(step, scope, attachedEventsOf(step, scope)));
}

/** A timer cannot go on counting if it now belongs to another token. */
function warnOfRestartedTimers(
  { events }: Step,
  { rename }: Versions,
  { dropped }: ListenerPlan,
  warnings: Faults,
): void {
  const closed = new Set(
    dropped.filter(({ kind }) => kind === 'timer').map(({ elementId }) => rename(elementId)),
  );
  for (const { type, elementId } of events) {
    if (type !== 'TimerSet' || !closed.has(elementId)) continue;
    const message = `The timer "${elementId}" has moved, and counts from now. Reschedule it if need be.`;
    warnings.add(elementId, message);
  }
}
