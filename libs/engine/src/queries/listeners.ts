import type { ListenerVerdict, StreamEvent } from '@millrace/contracts';
import type { InstanceEvent } from '../events';
import type { InstanceState } from '../state/state';

/** The token of the listeners that a claim or a completion has started, and that are still running. */
export function listenerTokenOf(
  state: InstanceState,
  events: readonly StreamEvent[],
): number | undefined {
  const started = (events as InstanceEvent[]).find((event) => event.type === 'ListenersStarted');
  const isForTask = started?.point === 'reassign' || started?.point === 'complete';
  return isForTask && state.tokens.has(started.token) ? started.token : undefined;
}

/** A task remembers only its latest denial. */
export function verdictOf(state: InstanceState, taskId: string, token: number): ListenerVerdict {
  if (state.tokens.has(token)) return { status: 'running' };
  const task = state.waits.get(taskId);
  const denial = task?.kind === 'task' ? task.denial : undefined;
  return denial?.token === token
    ? { status: 'denied', reason: denial.reason }
    : { status: 'ended' };
}
