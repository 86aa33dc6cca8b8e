import { limits } from '@millrace/contracts';
import { updateApproaches } from '../batch/approach';
import { restMembers } from '../batch/member';
import { behaviourOf } from '../elements';
import { continueFanOut } from '../elements/multi-instance';
import type { UrgentWork } from '../events';
import type { Token } from '../state/state';
import { sealChains } from '../step/chain';
import { Obstacle } from '../step/obstacle';
import type { Step } from '../step/step';
import { reviewCondition, reviewConditions } from '../triggers/condition';
import { deliver } from '../triggers/subscription';
import { raiseIncident } from './incidents';
import { closeWait, interrupt } from './interruption';
import { postponeRest } from './postponement';
import { run } from './run';

/** Runs until nothing can move without another command, or the command's budget is spent. */
export function settle(step: Step): void {
  const { changes, state } = step;
  while (state.status === 'active' && state.version < limits.historyEvents) {
    if (changes.length > 0) reviewConditions(step);
    const hasWorked = step.worksOnAgenda && !step.budget.isSpent && doNextWork(step);
    if (!hasWorked && changes.length === 0) break;
  }
}

/** What every accepted command ends with. */
export function conclude(step: Step): void {
  settle(step);
  postponeRest(step);
  if (step.events.length === 0) return;
  const { state } = step;
  if (state.endedAt === null) {
    // Both tell a cluster where the instance has stopped, so they wait for the last slice.
    if (!state.postponed) updateApproaches(step);
    if (!state.postponed || state.status === 'suspended') restMembers(step);
    if (state.version >= limits.historyEvents) freeze(step);
  }
  sealChains(step);
}

/** Says whether there was any. */
function doNextWork(step: Step): boolean {
  const { agenda, stirred, state } = step;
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
  if (stirred.size > 0) {
    for (const scope of [...stirred]) if (!step.budget.isSpent) reviewJoins(step, scope);
    return true;
  }
  const scopeId = agenda.joins.take();
  const scope = scopeId === undefined ? undefined : state.tokens.get(scopeId);
  if (scope) reviewJoins(step, scope);
  return scopeId !== undefined;
}

/** What it was meant for may have gone in the meantime. */
function doUrgentWork(step: Step, work: UrgentWork): void {
  if ('fanOut' in work) {
    const body = step.state.tokens.get(work.fanOut);
    if (body) continueFanOut(step, body);
    return;
  }
  const wait = step.state.waits.get(work.waitId);
  if (wait?.kind === 'condition') reviewCondition(step, wait);
  if (wait?.kind === 'subscription') {
    deliver(step, wait, work.payload === undefined ? undefined : step.agenda.payload(work.payload));
  }
}

/** At most one join fires, because the tokens that it sends change what the others wait for. */
function reviewJoins(step: Step, scope: Token): void {
  step.stirred.delete(scope);
  if (!step.isAlive(scope)) return;
  const ids = new Set([...(scope.held?.keys() ?? []), ...(scope.fired?.keys() ?? [])]);
  for (const elementId of [...ids].sort()) {
    const join = step.elementOf({ elementId });
    if (!behaviourOf(join).review?.(join, step, scope)) continue;
    step.stirred.add(scope);
    return;
  }
}

/** With nothing left open, nothing asks the instance to write more. */
function freeze(step: Step): void {
  if (step.state.postponed) step.emit({ type: 'WorkFinished' });
  // It will never answer again, so it must not keep a cluster waiting.
  for (const member of [...step.state.members.values()]) interrupt(step, member);
  for (const wait of [...step.state.waits.values()]) closeWait(step, wait);
  const message = `The history has reached ${limits.historyEvents} events. Cancel the instance.`;
  raiseIncident(step, step.state.root, 'advance', new Obstacle('HISTORY_TOO_LONG', message));
}
