import { limits } from '@millrace/contracts';
import { updateApproaches } from '../batch/approach';
import { restMembers } from '../batch/member';
import { behaviourOf } from '../elements';
import type { Token } from '../state/state';
import { sealChains } from '../step/chain';
import { Obstacle } from '../step/obstacle';
import type { Step } from '../step/step';
import { reviewConditions } from '../triggers/condition';
import { raiseIncident } from './incidents';
import { closeWait, interrupt } from './interruption';
import { run } from './run';

/** Runs until nothing can move without another command. */
export function settle(step: Step): void {
  const { agenda, changes, stirred, state } = step;
  let position = 0;
  while (state.status === 'active' && state.version < limits.historyEvents) {
    if (changes.length > 0) reviewConditions(step);
    const next = agenda[position];
    if (next) {
      position++;
      run(step, next.token, next.stage);
    } else if (stirred.size > 0) {
      for (const scope of [...stirred]) reviewJoins(step, scope);
    } else if (changes.length === 0) break;
  }
  agenda.length = 0;
}

/** What every accepted command ends with. */
export function conclude(step: Step): void {
  settle(step);
  if (step.events.length === 0) return;
  if (step.state.endedAt === null) {
    updateApproaches(step);
    restMembers(step);
    if (step.state.version >= limits.historyEvents) freeze(step);
  }
  sealChains(step);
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
  // It will never answer again, so it must not keep a cluster waiting.
  for (const member of [...step.state.members.values()]) interrupt(step, member);
  for (const wait of [...step.state.waits.values()]) closeWait(step, wait);
  const message = `The history has reached ${limits.historyEvents} events. Cancel the instance.`;
  raiseIncident(step, step.state.root, 'advance', new Obstacle('HISTORY_TOO_LONG', message));
}
