/** Gives a new instance the tokens of the instance that it restarts. */
import type { Positions, RestartToken } from '@millrace/contracts';
import type { Stage } from '../events';
import type { ListenerRun } from '../listener-events';
import type { RepairEventFields } from '../repair-events';
import type { Step } from '../step/step';
import { declare } from '../step/variables';

export type Progress = Omit<RepairEventFields['TokenRestored'], 'elementId' | 'token'>;

/** Creates the tokens. They do nothing until `resumeTokens` puts them on the agenda. */
export function restoreTokens(step: Step, { tokens, progress }: Positions): void {
  for (const token of tokens) enter(step, token);
  // Entering changes the progress of the scope, so that is restored afterwards.
  for (const { token, elementId, progress: own } of tokens) {
    if (own) step.emit({ type: 'TokenRestored', elementId, token, ...(own as Progress) });
  }
  step.emit({ type: 'TokenRestored', token: 0, ...(progress as Progress) });
}

export function resumeTokens(step: Step, { tokens }: Positions): void {
  step.schedule(step.state.root, 'open');
  for (const { token: id, stage } of tokens) {
    const token = step.token(id);
    if (stage) step.schedule(token, stage as Stage);
    const loop = token.loop && step.elementOf(token).loop;
    const { started = 0, total = 0 } = token.loop ?? {};
    if (loop?.type === 'multiInstance' && !loop.isSequential && started < total) {
      step.agenda.urgent.add({ fanOut: id });
    }
  }
  for (const scope of step.state.tokens.values()) {
    if (scope.fired?.size) step.scopesToRecheck.add(scope);
  }
}

function enter(step: Step, restored: RestartToken): void {
  const { token, scope, elementId, role, flowId, index, variables, payload } = restored;
  const position = { elementId, token, scope };
  if (role === 'element') {
    return step.emit({ type: 'ElementEntered', flowId, index, variables, payload, ...position });
  }
  if (role === 'listener') {
    const run = restored.run as unknown as ListenerRun;
    return step.emit({ type: 'ListenersStarted', flowId, variables, payload, ...run, ...position });
  }
  if (role === 'loop') step.emit({ type: 'LoopEntered', flowId, ...position });
  else step.emit({ type: 'CompensationStarted', from: [], ...position });
  declare(step, step.token(token), variables ?? {}, elementId);
}
