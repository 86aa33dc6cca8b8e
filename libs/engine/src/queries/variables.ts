import type { Variables } from '@millrace/contracts';
import { localsOf, visibleTo } from '../state/scopes';
import type { InstanceState, Token } from '../state/state';

/** What a job, a task or a batch member sees; without an id, the process. Undefined once closed. */
export function visibleVariables(state: InstanceState, waitId?: string): Variables | undefined {
  const token = waitId === undefined ? state.root : tokenOfWait(state, waitId);
  return token && visibleTo(token);
}

/** Only those that the element itself declares. */
export function localVariables(state: InstanceState, waitId: string): Variables | undefined {
  const token = tokenOfWait(state, waitId);
  return token && localsOf(token);
}

function tokenOfWait(state: InstanceState, waitId: string): Token | undefined {
  const wait = state.waits.get(waitId);
  return wait ? state.tokens.get(wait.token) : state.members.get(waitId);
}
