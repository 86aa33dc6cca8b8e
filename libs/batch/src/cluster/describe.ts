import { type JobWait, type MemberRef, streamOf, type TaskWait } from '@millrace/contracts';
import { isIn, rankIn } from './indexes';
import { type ClusterState, configurationOf, memberOf, type Work } from './state';
import { stepsOf } from './work';

export interface ServedMember extends MemberRef {
  /** The member's variables are those that its instance shows for this id. */
  stepId: string;
}

/** What a worker is told about the batch that its job or task belongs to. */
export interface WorkDescription {
  /** The id of the cluster. */
  id: string;
  wait: JobWait | TaskWait;
  /** The members that share the work, in order of arrival. Sequential execution has only one. */
  members: ServedMember[];
  /** In sequential execution only: this member's position, from 1, and the number of members. */
  turn?: { position: number; size: number };
  /** Whether this is the cluster's first execution of the task, which includes the set-up. */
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
  const { execution } = configurationOf(state).batch;
  if (execution === 'parallel') return undefined;
  const [memberId = ''] = steps.keys();
  const member = memberOf(state, memberId);
  if (execution === 'caseBased') {
    const position = state.departed + rankIn(state.membersByArrival, member) + 1;
    return { position, size: state.departed + state.members.size };
  }
  const position = (state.rounds.get(wait.elementId)?.size ?? 0) + 1;
  const queue = state.taskQueues.get(wait.elementId) ?? [];
  const behind = queue.length - (isIn(queue, member) ? 1 : 0);
  return { position, size: position + behind };
}
