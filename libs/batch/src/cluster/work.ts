import {
  type ClusterCommand,
  type MemberResult,
  type Refusal,
  refuse,
  streamOf,
} from '@millrace/contracts';
import type { Change } from './change';
import type { StepRef, WorkResult } from './events';
import type { Work } from './state';

type WorkOrder = Exclude<Extract<ClusterCommand, { id: string }>, { type: 'fireTimer' }>;
type Order<Type> = Extract<WorkOrder, { type: Type }>;

/** Carries out a command about one of the cluster's jobs or user tasks. */
export function perform(change: Change, order: WorkOrder): Refusal | undefined {
  const work = change.state.works.get(order.id);
  const kind = order.type === 'claimTask' || order.type === 'completeTask' ? 'task' : 'job';
  if (!work || (work.wait.kind !== kind && order.type !== 'takeJob')) {
    const code = kind === 'job' ? 'JOB_NOT_FOUND' : 'TASK_NOT_FOUND';
    return refuse('notFound', code, `There is no open ${kind} ${order.id}.`);
  }
  switch (order.type) {
    case 'takeJob':
      return take(change, work);
    case 'claimTask':
      return claim(change, work, order.assignee);
    case 'failJob':
      return fail(change, work, order);
    case 'throwError': {
      const error = { code: order.code, message: order.errorMessage };
      return complete(change, work, { variables: order.variables, error });
    }
    case 'completeJob':
    case 'completeTask': {
      const { type, id, ...result } = order;
      return checkMembers(work, order.members) ?? complete(change, work, result);
    }
  }
}

function take(change: Change, work: Work): undefined {
  if (change.state.status !== 'running') change.emit({ type: 'ClusterStarted' });
  if (!work.isTaken) change.emit({ type: 'WorkTaken', workId: work.wait.id });
}

function claim(change: Change, work: Work, assignee: string | null): Refusal | undefined {
  const { wait } = work;
  const holder = wait.kind === 'task' ? wait.assignee : null;
  if (holder !== null && assignee !== null && holder !== assignee) {
    const message = `Task ${wait.id} is assigned to "${holder}". It must be given back first.`;
    return refuse('conflict', 'TASK_ALREADY_CLAIMED', message);
  }
  if (assignee !== null) take(change, work);
  if (assignee !== holder) change.emit({ type: 'TaskClaimed', workId: wait.id, assignee });
}

function fail(change: Change, work: Work, order: Order<'failJob'>): undefined {
  if (work.wait.kind !== 'job') return;
  const { id: workId, kind, elementId } = work.wait;
  const { errorMessage, backoffMs, retries = work.wait.retries - 1 } = order;
  take(change, work);
  if (retries > 0) {
    const availableAt = backoffMs ? change.now + backoffMs : undefined;
    change.emit({ type: 'JobFailed', workId, retries, availableAt, errorMessage });
  } else {
    const steps = stepsOf(work);
    change.emit({ type: 'WorkAbandoned', workId, kind, elementId, steps, errorMessage });
  }
}

function complete(change: Change, work: Work, result: WorkResult): undefined {
  const { id: workId, kind, elementId } = work.wait;
  take(change, work);
  change.emit({ type: 'WorkCompleted', workId, kind, elementId, steps: stepsOf(work), ...result });
}

/** A result for a stranger is a worker's mistake, and to drop it would lose what it holds. */
function checkMembers(work: Work, results: MemberResult[] = []): Refusal | undefined {
  if (results.length === 0) return;
  const unanswered = new Set([...work.steps.keys(), ...work.gone].map(streamOf));
  const stranger = results.find(({ instanceId }) => !unanswered.delete(instanceId));
  if (!stranger) return;
  return refuse(
    'malformed',
    'NOT_A_MEMBER',
    `Instance ${stranger.instanceId} is no member of ${work.wait.id}, or is listed twice. ` +
      'Give at most one result for each member.',
  );
}

export function stepsOf(work: Work): StepRef[] {
  return Array.from(work.steps, ([memberId, stepId]) => ({ memberId, stepId }));
}
