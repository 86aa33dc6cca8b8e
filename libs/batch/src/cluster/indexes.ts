/** Indexes of members in order of arrival, so that no command has to scan a whole cluster. */
import type { ClusterState, Member } from './state';

/** Counts the queued members that arrived before this one. It need not be queued itself. */
export function rankIn(queue: readonly Member[], { arrival }: Member): number {
  let [low, high] = [0, queue.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((queue[middle]?.arrival ?? Infinity) < arrival) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function isIn(queue: readonly Member[], member: Member): boolean {
  return queue[rankIn(queue, member)] === member;
}

function setPresence(queue: Member[], member: Member, belongs: boolean): void {
  if (belongs === isIn(queue, member)) return;
  if (belongs) queue.splice(rankIn(queue, member), 0, member);
  else queue.splice(rankIn(queue, member), 1);
}

/** Call this after a member has joined, finished or left. */
export function updateMemberIndexes(state: ClusterState, member: Member): void {
  const isPresent = state.members.has(member.id);
  setPresence(state.membersByArrival, member, isPresent);
  setPresence(state.unfinished, member, isPresent && !state.through.has(member.id));
}

/** Call this after a member's steps at a task, or its part in that task's round, have changed. */
export function updateTaskQueue(state: ClusterState, member: Member, elementId: string): void {
  const queue = state.taskQueues.get(elementId) ?? [];
  const isQueued = member.queued.some((step) => step.elementId === elementId);
  setPresence(queue, member, isQueued && !state.rounds.get(elementId)?.has(member.id));
  if (queue.length > 0) state.taskQueues.set(elementId, queue);
  else state.taskQueues.delete(elementId);
}

/** Adds a new member to all indexes. */
export function indexMember(state: ClusterState, member: Member): void {
  updateMemberIndexes(state, member);
  for (const { elementId } of member.queued) updateTaskQueue(state, member, elementId);
}
