import type { BatchStep } from '@millrace/contracts';
import type { ClusterEventOf, CurrentEvent, StepRef } from './events';
import { indexMember, updateMemberIndexes, updateTaskQueue } from './indexes';
import {
  type ClusterState,
  configurationOf,
  type Member,
  memberOf,
  missing,
  type Work,
  workOf,
} from './state';

/** Changes the state for an event in its current version. */
export function fold(state: ClusterState, event: CurrentEvent): void {
  switch (event.type) {
    case 'ClusterFounded': {
      const { definitionId, elementId, group, batch, foundedAt } = event;
      state.charter = { definitionId, elementId, group, batch, foundedAt };
      return;
    }
    case 'TimeoutSet':
      if (!state.timeout) state.serial++;
      state.timeout = { id: event.timerId, dueAt: event.dueAt };
      return;
    case 'TimeoutCleared':
      state.timeout = null;
      return;
    case 'ClusterActivated':
      state.status = 'ready';
      state.reason = event.reason;
      return;
    case 'ClusterFilled':
      state.status = 'maxloaded';
      return;
    case 'ClusterStarted':
      state.status = 'running';
      return;
    case 'ClusterTerminated':
      state.status = 'terminated';
      state.rounds.clear();
      return;
    case 'MemberJoined':
      return join(state, event);
    case 'MembersReleased':
      return event.memberIds.forEach((id) => release(state, id));
    case 'MemberRested':
      state.moving.delete(event.memberId);
      return;
    case 'MemberThrough':
      state.moving.delete(event.memberId);
      state.through.add(event.memberId);
      return updateMemberIndexes(state, memberOf(state, event.memberId));
    case 'MemberLeft':
      return remove(state, event.memberId);
    case 'MembersDismissed':
      return event.memberIds.forEach((id) => remove(state, id));
    case 'StepReached':
      return enqueue(state, memberOf(state, event.memberId), event.step);
    case 'StepWithdrawn':
      return withdraw(state, event);
    case 'WorkOpened':
      return open(state, event);
    case 'WorkJoined':
      return assignSteps(state, workOf(state, event.workId), event.steps);
    case 'WorkTaken':
      return take(state, workOf(state, event.workId));
    case 'TaskClaimed': {
      const work = workOf(state, event.workId);
      if (work.wait.kind === 'task') work.wait = { ...work.wait, assignee: event.assignee };
      return;
    }
    case 'JobFailed':
      return fail(workOf(state, event.workId), event);
    case 'WorkCompleted':
    case 'WorkAbandoned':
      return end(state, event);
    case 'WorkDropped':
      state.works.delete(event.workId);
      return;
    case 'RoundEnded':
      return endRound(state, event.elementId);
    default:
      return unknownEvent(event satisfies never);
  }
}

function join(state: ClusterState, event: ClusterEventOf<'MemberJoined'>): void {
  const member: Member = {
    id: event.memberId,
    arrival: state.version,
    dueDays: event.dueDays ?? null,
    turn: 0,
    queued: event.step ? [event.step] : [],
    wasServed: false,
  };
  state.members.set(member.id, member);
  indexMember(state, member);
}

function release(state: ClusterState, memberId: string): void {
  const member = memberOf(state, memberId);
  member.turn++;
  // A member that arrived with its step is already waiting there, and will not move.
  if (member.queued.length === 0) state.moving.add(memberId);
}

function remove(state: ClusterState, memberId: string): void {
  const member = memberOf(state, memberId);
  if (member.wasServed) state.departed++;
  state.members.delete(memberId);
  state.moving.delete(memberId);
  state.through.delete(memberId);
  updateMemberIndexes(state, member);
}

function withdraw(state: ClusterState, event: ClusterEventOf<'StepWithdrawn'>): void {
  state.moving.add(event.memberId);
  if (event.workId === undefined) {
    dequeue(state, event);
    return;
  }
  const work = workOf(state, event.workId);
  work.steps.delete(event.memberId);
  work.gone.push(event.memberId);
}

function open(state: ClusterState, event: ClusterEventOf<'WorkOpened'>): void {
  const first = event.steps[0] ?? missing(state, 'step to open');
  const work: Work = {
    wait: { ...queuedStep(state, first), id: event.workId },
    steps: new Map(),
    isTaken: false,
    isFirst: !state.executed.has(event.elementId),
    gone: [],
  };
  state.serial++;
  state.works.set(event.workId, work);
  assignSteps(state, work, event.steps);
}

function assignSteps(state: ClusterState, work: Work, steps: StepRef[]): void {
  for (const step of steps) {
    dequeue(state, step);
    work.steps.set(step.memberId, step.stepId);
  }
}

function queuedStep(state: ClusterState, { memberId, stepId }: StepRef): BatchStep {
  const step = memberOf(state, memberId).queued.find(({ id }) => id === stepId);
  return step ?? missing(state, `step ${stepId}`);
}

function enqueue(state: ClusterState, member: Member, step: BatchStep): void {
  member.queued.push(step);
  state.moving.add(member.id);
  updateTaskQueue(state, member, step.elementId);
}

function dequeue(state: ClusterState, ref: StepRef): void {
  const member = memberOf(state, ref.memberId);
  const step = queuedStep(state, ref);
  member.queued.splice(member.queued.indexOf(step), 1);
  updateTaskQueue(state, member, step.elementId);
}

function take(state: ClusterState, work: Work): void {
  work.isTaken = true;
  state.executed.add(work.wait.elementId);
  for (const id of work.steps.keys()) memberOf(state, id).wasServed = true;
}

function fail(work: Work, event: ClusterEventOf<'JobFailed'>): void {
  if (work.wait.kind !== 'job') return;
  const { retries, availableAt, errorMessage } = event;
  work.wait = { ...work.wait, retries, availableAt, errorMessage };
}

function end(state: ClusterState, event: ClusterEventOf<'WorkCompleted' | 'WorkAbandoned'>): void {
  state.works.delete(event.workId);
  for (const { memberId } of event.steps) {
    memberOf(state, memberId).turn++;
    state.moving.add(memberId);
    if (configurationOf(state).batch.execution !== 'taskBased') continue;
    const round = state.rounds.get(event.elementId) ?? new Set();
    state.rounds.set(event.elementId, round.add(memberId));
    updateTaskQueue(state, memberOf(state, memberId), event.elementId);
  }
}

function endRound(state: ClusterState, elementId: string): void {
  const done = state.rounds.get(elementId) ?? [];
  state.rounds.delete(elementId);
  for (const id of done) {
    const member = state.members.get(id);
    if (member) updateTaskQueue(state, member, elementId);
  }
}

export function unknownEvent(event: unknown): never {
  throw new Error(`This release does not know the cluster event ${JSON.stringify(event)}.`);
}
