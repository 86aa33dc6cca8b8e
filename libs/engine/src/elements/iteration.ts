import type { Variables } from '@millrace/contracts';
import type { Token } from '../state/state';
import type { Step } from '../step/step';

/** Starts one iteration of a standard loop, or one inner instance of a multi-instance activity. */
export function startIteration(step: Step, body: Token, variables: Variables): void {
  const token = step.state.lastToken + 1;
  const { elementId, id: scope } = body;
  const index = body.loop?.started ?? 0;
  step.emit({ type: 'ElementEntered', elementId, token, scope, index, variables });
  step.schedule(step.token(token), 'enter');
}
