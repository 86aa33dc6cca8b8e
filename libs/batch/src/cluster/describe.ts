import { type JobWait, type MemberRef, streamOf, type TaskWait } from '@millrace/contracts';
import { linesOf } from './execution';
import { charterOf, type ClusterState, type Work } from './state';
import { stepsOf } from './work';

export interface ServedMember extends MemberRef {
  /** The member's variables are those that its instance shows for this id. */
  stepId: string;
}

/** What a worker is told about the batch that its job or task belongs to. */
export interface WorkDescription {
  /** The cluster's. */
  id: string;
  wait: JobWait | TaskWait;
  /** All who share it, in order of arrival; in sequential execution, one. */
  members: ServedMember[];
  /** In sequential execution only: whose turn it is, from 1, and how many have one. */
  turn?: { position: number; size: number };
  /** Whether this is the cluster's first execution of the task, which bears its set-up. */
  isFirst: boolean;
}

/** Undefined if the job or task is not open. */
export function describeWork(state: ClusterState, waitId: string): WorkDescription | undefined {
  const work = state.works.get(waitId);
  if (!work) return undefined;
  const members = stepsOf(work).map((step) => ({ ...step, instanceId: streamOf(step.memberId) }));
  const { wait, isFirst } = work;
  return { id: state.id, wait, members, turn: turnOf(state, work), isFirst };
}

function turnOf(state: ClusterState, { wait, steps }: Work): WorkDescription['turn'] {
  switch (charterOf(state).batch.execution) {
    case 'parallel':
      return undefined;
    case 'taskBased': {
      const position = (state.rounds.get(wait.elementId)?.size ?? 0) + 1;
      const line = linesOf(state).get(wait.elementId) ?? [];
      const behind = line.filter(({ memberId }) => !steps.has(memberId));
      return { position, size: position + behind.length };
    }
    case 'caseBased': {
      const ahead = [...state.members.keys()].findIndex((id) => steps.has(id));
      return { position: state.departed + ahead + 1, size: state.departed + state.members.size };
    }
  }
}
