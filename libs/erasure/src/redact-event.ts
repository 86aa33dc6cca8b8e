import type { ClusterEvent } from '@millrace/batch';
import { type BatchStep, streamOf } from '@millrace/contracts';
import type { InstanceEvent } from '@millrace/engine';

export type SharedEvent = ClusterEvent | Extract<InstanceEvent, { type: 'RecordsListed' }>;

export interface ErasedParts {
  instanceIds: ReadonlySet<string>;
  /** The jobs and tasks that were only ever for erased members. */
  workIds: ReadonlySet<string>;
}

/**
 * A shared stream's event without the erased instances' values. It keeps the ids, so that the history
 * replays as before. What several members share stays while one of them does.
 */
export function redactEvent(event: SharedEvent, erased: ErasedParts): SharedEvent {
  switch (event.type) {
    case 'RecordsListed': {
      const starts = event.starts.map((start) =>
        erased.instanceIds.has(start.instanceId)
          ? { ...start, target: { ...start.target, id: '' }, record: null }
          : start,
      );
      return { ...event, starts };
    }
    case 'MemberJoined':
      if (!erased.instanceIds.has(streamOf(event.memberId))) return event;
      return { ...event, dueDays: undefined, step: event.step && redactStep(event.step) };
    case 'StepReached':
      if (!erased.instanceIds.has(streamOf(event.memberId))) return event;
      return { ...event, step: redactStep(event.step) };
    case 'TaskClaimed':
      return erased.workIds.has(event.workId) ? { ...event, assignee: null } : event;
    case 'JobFailed':
    case 'WorkAbandoned':
      return erased.workIds.has(event.workId) ? { ...event, errorMessage: undefined } : event;
    case 'WorkCompleted': {
      const members = event.members?.filter(
        ({ instanceId }) => !erased.instanceIds.has(instanceId),
      );
      const shared = { variables: undefined, localVariables: undefined, error: undefined };
      return { ...event, members, ...(erased.workIds.has(event.workId) && shared) };
    }
    default:
      return event;
  }
}

function redactStep(step: BatchStep): BatchStep {
  if (step.kind === 'job') return { ...step, headers: undefined };
  const people = { assignee: null, candidateGroups: [], candidateUsers: [] };
  return { ...step, headers: undefined, name: null, ...people };
}
