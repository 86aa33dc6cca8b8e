import type { Variables } from '@millrace/contracts';
import { localsOf, visibleTo } from '../state/scopes';
import type { InstanceState, Token } from '../state/state';

/**
 * The variables that a job, task or batch member sees, or undefined if it has closed. Without an
 * id, the variables of the process.
 */
export function visibleVariables(state: InstanceState, waitId?: string): Variables | undefined {
  const token = waitId === undefined ? state.root : tokenOfWait(state, waitId);
  return token && visibleTo(token);
}

/** Only the variables that the element itself declares. */
export function localVariables(state: InstanceState, waitId: string): Variables | undefined {
  const token = tokenOfWait(state, waitId);
  return token && localsOf(token);
}

function tokenOfWait(state: InstanceState, waitId: string): Token | undefined {
  const wait = state.waits.get(waitId);
  return wait ? state.tokens.get(wait.token) : state.members.get(waitId);
}
