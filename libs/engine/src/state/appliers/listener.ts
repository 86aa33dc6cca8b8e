import { sizeOf } from '@millrace/contracts';
import type { ListenerEventFields } from '../../listener-events';
import { type Appliers, required } from '../applier';
import { addBytes, sizeOfToken, sizeOfWait } from '../sizes';
import { newToken } from '../state';
import { addToken, removeToken, tokenOf } from '../tokens';
import { endWait, publishWait, waitOf } from '../waits';

export const listenerAppliers: Appliers<ListenerEventFields> = {
  ListenersStarted(state, event) {
    const { point, next, task, isAssigned, stage, ending } = event;
    const parent = tokenOf(state, event.scope);
    const token = newToken(event.token, event.elementId, 'listener', state.now);
    token.run = { point, next, task, isAssigned, stage, ending, since: state.version };
    token.flowId = event.flowId;
    token.given = event.variables;
    token.payload = event.payload;
    state.lastToken = event.token;
    // The task's id is taken now, so that its listeners know it.
    if (point === 'create') state.lastWait++;
    if (point === 'beforeOutputs') parent.hasEnded = true;
    addToken(state, token, parent);
    addBytes(state, token, sizeOfToken(token));
  },

  ListenerCompleted(state, { token: id, jobId, task }, effects) {
    const token = tokenOf(state, id);
    const run = required(token.run, 'listeners');
    run.next++;
    if (task) {
      addBytes(state, token, sizeOf(task) - sizeOf(run.task));
      run.task = task;
    }
    if (jobId !== undefined) endWait(state, waitOf(state, jobId), effects);
  },

  ListenersEnded(state, { token, outcome, taskId, reason }, effects) {
    if (taskId !== undefined) waitOf(state, taskId, 'task').denial = { token, reason };
    removeToken(state, tokenOf(state, token), outcome === undefined, effects);
  },

  TaskUpdated(state, { taskId, name, candidateGroups, candidateUsers, headers }, effects) {
    const task = waitOf(state, taskId, 'task');
    state.heldBytes -= sizeOfWait(task);
    Object.assign(task, { name, candidateGroups, candidateUsers, headers });
    state.heldBytes += sizeOfWait(task);
    publishWait(state, task, effects);
  },
};
