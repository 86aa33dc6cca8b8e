/** Members in order of arrival, kept so that no command has to look through a whole cluster. */
import type { ClusterState, Member } from './state';

/** How many of the line came before this member, who need not be in it. */
export function rankIn(line: readonly Member[], { arrival }: Member): number {
  let [low, high] = [0, line.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((line[middle]?.arrival ?? Infinity) < arrival) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function isIn(line: readonly Member[], member: Member): boolean {
  return line[rankIn(line, member)] === member;
}

function place(line: Member[], member: Member, belongs: boolean): void {
  if (belongs === isIn(line, member)) return;
  if (belongs) line.splice(rankIn(line, member), 0, member);
  else line.splice(rankIn(line, member), 1);
}

/** After a member has joined, come through or gone. */
export function enrol(state: ClusterState, member: Member): void {
  const isPresent = state.members.has(member.id);
  place(state.roll, member, isPresent);
  place(state.unfinished, member, isPresent && !state.through.has(member.id));
}

/** After a member's steps at a task, or its part in that task's round, have changed. */
export function lineUp(state: ClusterState, member: Member, elementId: string): void {
  const line = state.lines.get(elementId) ?? [];
  const isQueued = member.queued.some((step) => step.elementId === elementId);
  place(line, member, isQueued && !state.rounds.get(elementId)?.has(member.id));
  if (line.length > 0) state.lines.set(elementId, line);
  else state.lines.delete(elementId);
}

/** For a member that is new to the state. */
export function indexMember(state: ClusterState, member: Member): void {
  enrol(state, member);
  for (const { elementId } of member.queued) lineUp(state, member, elementId);
}
