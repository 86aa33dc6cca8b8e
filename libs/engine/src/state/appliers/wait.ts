import type { WaitEventFields } from '../../events';
import type { Appliers } from '../applier';
import { closeWait, endWait, openWait, publishWait, waitOf } from '../waits';

export const waitAppliers: Appliers<WaitEventFields> = {
  JobCreated(state, { jobId: id, token, elementId, topic, retries, headers }, effects) {
    openWait(state, { kind: 'job', id, token, elementId, topic, retries, headers }, effects);
  },

  JobFailed(state, { jobId, retries, errorMessage, availableAt }, effects) {
    const job = waitOf(state, jobId, 'job');
    if (retries === 0) return endWait(state, job, effects);
    Object.assign(job, { retries, errorMessage, availableAt });
    publishWait(state, job, effects);
  },

  TaskCreated(state, event, effects) {
    const { taskId: id, token, elementId, name = null, headers } = event;
    const { assignee = null, candidateGroups = [], candidateUsers = [] } = event;
    const people = { assignee, candidateGroups, candidateUsers };
    openWait(state, { kind: 'task', id, token, elementId, name, ...people, headers }, effects);
  },

  TaskAssigned(state, { taskId, assignee }, effects) {
    const task = waitOf(state, taskId, 'task');
    task.assignee = assignee;
    publishWait(state, task, effects);
  },

  TimerSet(state, event, effects) {
    const { timerId: id, token, elementId, trigger, dueAt, cycle, setAt, chain } = event;
    const timing = { dueAt, cycle, setAt, chain };
    openWait(state, { kind: 'timer', id, token, elementId, trigger, ...timing }, effects);
  },

  TimerFired(state, { timerId }, effects) {
    endWait(state, waitOf(state, timerId), effects);
  },

  SubscriptionOpened(state, event, effects) {
    const { subscriptionId: id, token, elementId, trigger, topic, name, key } = event;
    const kind = 'subscription';
    openWait(state, { kind, id, token, elementId, trigger, topic, name, key }, effects);
  },

  SubscriptionTriggered(state, { subscriptionId, staysOpen }, effects) {
    const wait = waitOf(state, subscriptionId, 'subscription');
    wait.messages?.shift();
    if (!staysOpen) endWait(state, wait, effects);
  },

  ConditionWatched(state, { conditionId: id, token, elementId, trigger, holds = false }, effects) {
    openWait(state, { kind: 'condition', id, token, elementId, trigger, holds }, effects);
  },

  ConditionChanged(state, { conditionId, holds }) {
    waitOf(state, conditionId, 'condition').holds = holds;
  },

  WaitClosed(state, { waitId }, effects) {
    closeWait(state, waitOf(state, waitId), effects);
  },

  IncidentRaised(state, event, effects) {
    const { incidentId: id, token, elementId, code, message, stage, result } = event;
    const kind = 'incident';
    openWait(state, { kind, id, token, elementId, code, message, stage, result }, effects);
  },

  IncidentResolved(state, { incidentId }, effects) {
    endWait(state, waitOf(state, incidentId), effects);
  },
};
