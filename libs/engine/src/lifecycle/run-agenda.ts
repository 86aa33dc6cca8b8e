import { limits } from '@millrace/contracts';
import type { UrgentWork } from '../events';
import type { Token } from '../state/state';
import { recordFanOut } from '../step/causation';
import { IncidentCause } from '../step/incident-cause';
import type { Step } from '../step/step';
import { awaitScript } from './deferral';
import { raiseIncident } from './incidents';
import { closeWait } from './interruption';
import { postponeRest } from './postponement';
import { run } from './run';

/** Runs until nothing can move without another command, or the command's budget is spent. */
export function runAgenda(step: Step): void {
  const { changes, state } = step;
  while (state.status === 'active' && state.version < limits.historyEvents) {
    if (step.interrupted.length > 0) step.engine.listeners.startNoted(step);
    if (changes.length > 0) step.engine.triggers.checkChangedConditions(step);
    const hasWorked = step.worksOnAgenda && !step.budget.isSpent && doNextWork(step);
    if (!hasWorked && changes.length + step.interrupted.length === 0) break;
  }
}

/** The last part of every accepted command. */
export function finishCommand(step: Step): void {
  runAgenda(step);
  postponeRest(step);
  if (step.events.length === 0) return;
  const { state } = step;
  if (state.endedAt === null) {
    step.engine.batch.afterCommand(step);
    if (state.version >= limits.historyEvents) stopAtHistoryLimit(step);
  }
  recordFanOut(step);
}

/** Returns false if there was no work to do. */
function doNextWork(step: Step): boolean {
  const { agenda, scopesToRecheck, state } = step;
  const urgent = agenda.urgent.take();
  if (urgent) {
    doUrgentWork(step, urgent);
    return true;
  }
  const move = agenda.moves.take();
  if (move) {
    const token = state.tokens.get(move[0]);
    if (token) run(step, token, move[1]);
    return true;
  }
  if (scopesToRecheck.size > 0) {
    for (const scope of [...scopesToRecheck]) if (!step.budget.isSpent) checkJoins(step, scope);
    return true;
  }
  const scopeId = agenda.joins.take();
  const scope = scopeId === undefined ? undefined : state.tokens.get(scopeId);
  if (scope) checkJoins(step, scope);
  return scopeId !== undefined;
}

/** The token or wait that the work refers to may have been removed in the meantime. */
function doUrgentWork(step: Step, work: UrgentWork): void {
  if ('fanOut' in work) {
    const body = step.state.tokens.get(work.fanOut);
    if (body) step.engine.loop.continueFanOut(step, body);
    return;
  }
  const wait = step.state.waits.get(work.waitId);
  if (wait?.kind === 'evaluation') return awaitScript(step, wait.id);
  if (wait?.kind === 'condition' && work.payload === undefined) {
    step.engine.triggers.checkCondition(step, wait, work.firesAgain);
  } else if (wait) {
    const variables = work.payload === undefined ? undefined : step.agenda.payload(work.payload);
    step.engine.triggers.deliver(step, wait, variables);
  }
}

/** At most one join fires, because the tokens that it sends change what the others wait for. */
function checkJoins(step: Step, scope: Token): void {
  step.scopesToRecheck.delete(scope);
  if (!step.isAlive(scope)) return;
  const ids = new Set([...(scope.held?.keys() ?? []), ...(scope.fired?.keys() ?? [])]);
  for (const elementId of [...ids].sort()) {
    const join = step.elementOf({ elementId });
    if (!step.behaviourOf(join).tryJoin?.(join, step, scope)) continue;
    step.scopesToRecheck.add(scope);
    return;
  }
}

/** Closes every wait, so that no further input makes the instance record more events. */
function stopAtHistoryLimit(step: Step): void {
  if (step.state.postponed) step.emit({ type: 'WorkFinished' });
  step.engine.batch.onHistoryLimit(step);
  for (const wait of [...step.state.waits.values()]) closeWait(step, wait);
  const message = `The history has reached ${limits.historyEvents} events. Cancel the instance.`;
  raiseIncident(step, step.state.root, 'advance', new IncidentCause('HISTORY_TOO_LONG', message));
}
