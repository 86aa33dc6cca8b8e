import { sizeOf } from '@millrace/contracts';
import { indexMember } from './indexes';
import type { ClusterState, Member, Work } from './state';

type Collections = 'members' | 'moving' | 'through' | 'works' | 'executed' | 'rounds';
type Indexes = 'membersByArrival' | 'unfinished' | 'taskQueues';

/** Plain JSON. It shares no object with the state that a later event could change. */
export interface ClusterSnapshot extends Omit<ClusterState, Collections | Indexes> {
  members: Member[];
  moving: string[];
  through: string[];
  works: (Omit<Work, 'steps'> & { steps: [string, string][] })[];
  executed: string[];
  rounds: [string, string[]][];
}

export function toClusterSnapshot(state: ClusterState): ClusterSnapshot {
  const { membersByArrival, unfinished, taskQueues, ...data } = state;
  return {
    ...data,
    members: Array.from(state.members.values(), copyMember),
    moving: [...state.moving],
    through: [...state.through],
    works: Array.from(state.works.values(), (work) => ({
      ...work,
      steps: [...work.steps],
      gone: [...work.gone],
    })),
    executed: [...state.executed],
    rounds: Array.from(state.rounds, ([elementId, done]) => [elementId, [...done]]),
  };
}

export function fromClusterSnapshot(snapshot: ClusterSnapshot): ClusterState {
  const state: ClusterState = {
    ...snapshot,
    members: new Map(snapshot.members.map((member) => [member.id, copyMember(member)])),
    moving: new Set(snapshot.moving),
    through: new Set(snapshot.through),
    works: new Map(
      snapshot.works.map((work) => [
        work.wait.id,
        { ...work, steps: new Map(work.steps), gone: [...work.gone] },
      ]),
    ),
    executed: new Set(snapshot.executed),
    rounds: new Map(snapshot.rounds.map(([elementId, done]) => [elementId, new Set(done)])),
    membersByArrival: [],
    unfinished: [],
    taskQueues: new Map(),
  };
  for (const member of state.members.values()) indexMember(state, member);
  return state;
}

function copyMember(member: Member): Member {
  return { ...member, queued: [...member.queued] };
}

const BYTES_PER_CLUSTER = 2000;
const BYTES_PER_MEMBER = 1000;

/** Estimates the state's memory for a host's cache, assuming all members are like the first. */
export function sizeOfCluster({ members }: ClusterState): number {
  const [first] = members.values();
  const steps = (first?.queued ?? []).reduce((size, step) => size + sizeOf(step), 0);
  return BYTES_PER_CLUSTER + members.size * (BYTES_PER_MEMBER + steps);
}
