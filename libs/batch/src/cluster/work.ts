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

type WorkCommand = Exclude<Extract<ClusterCommand, { id: string }>, { type: 'fireTimer' }>;
type CommandOf<Type> = Extract<WorkCommand, { type: Type }>;

/** Carries out a command about one of the cluster's jobs or user tasks. */
export function handleWorkCommand(change: Change, command: WorkCommand): Refusal | undefined {
  const work = change.state.works.get(command.id);
  const kind = command.type === 'claimTask' || command.type === 'completeTask' ? 'task' : 'job';
  if (!work || (work.wait.kind !== kind && command.type !== 'takeJob')) {
    const code = kind === 'job' ? 'JOB_NOT_FOUND' : 'TASK_NOT_FOUND';
    return refuse('notFound', code, `There is no open ${kind} ${command.id}.`);
  }
  switch (command.type) {
    case 'takeJob':
      return take(change, work);
    case 'claimTask':
      return claim(change, work, command.assignee);
    case 'failJob':
      return fail(change, work, command);
    case 'throwError': {
      const error = { code: command.code, message: command.errorMessage };
      return complete(change, work, { variables: command.variables, error });
    }
    case 'completeJob':
    case 'completeTask': {
      if ('result' in command && command.result) {
        const message = 'This job is not that of a task listener. Complete it without a result.';
        return refuse('malformed', 'INVALID_LISTENER_RESULT', message);
      }
      const { type, id, ...result } = command;
      return checkMembers(work, command.members) ?? complete(change, work, result);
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
    const message = `Task ${wait.id} is assigned to "${holder}". Unassign it first.`;
    return refuse('conflict', 'TASK_ALREADY_CLAIMED', message);
  }
  if (assignee !== null) take(change, work);
  if (assignee !== holder) change.emit({ type: 'TaskClaimed', workId: wait.id, assignee });
}

function fail(change: Change, work: Work, command: CommandOf<'failJob'>): undefined {
  if (work.wait.kind !== 'job') return;
  const { id: workId, kind, elementId } = work.wait;
  const { errorMessage, backoffMs, retries = work.wait.retries - 1 } = command;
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

/** A result for a non-member is a worker's mistake. Ignoring it would silently lose its data. */
function checkMembers(work: Work, results: MemberResult[] = []): Refusal | undefined {
  if (results.length === 0) return;
  const unanswered = new Set([...work.steps.keys(), ...work.gone].map(streamOf));
  const nonMember = results.find(({ instanceId }) => !unanswered.delete(instanceId));
  if (!nonMember) return;
  return refuse(
    'malformed',
    'NOT_A_MEMBER',
    `Instance ${nonMember.instanceId} is not a member of ${work.wait.id}, or is listed twice. ` +
      'Give at most one result for each member.',
  );
}

export function stepsOf(work: Work): StepRef[] {
  return Array.from(work.steps, ([memberId, stepId]) => ({ memberId, stepId }));
}
