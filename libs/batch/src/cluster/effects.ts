import {
  type ClusterSummary,
  type Effect,
  type MemberCommand,
  streamOf,
  type Variables,
} from '@millrace/contracts';
import type { ClusterEventOf, CurrentEvent } from './events';
import { type ClusterState, configurationOf, isOpen, memberOf, type Work, workOf } from './state';

/** The effects of an event in its current version. `state` already includes the event. */
export function effectsOf(state: ClusterState, event: CurrentEvent): Effect[] {
  const clusterId = state.id;
  switch (event.type) {
    case 'TimeoutSet': {
      const { definitionId, elementId } = configurationOf(state);
      const { timerId: id, dueAt } = event;
      const wait = { kind: 'timer', id, definitionId, elementId, dueAt } as const;
      return [{ type: 'open', wait }, summary(state)];
    }
    case 'TimeoutCleared':
      return [{ type: 'close', kind: 'timer', id: event.timerId }];
    case 'ClusterActivated':
    case 'ClusterFilled':
    case 'ClusterStarted':
    case 'ClusterTerminated':
      return [summary(state)];
    case 'MemberJoined': {
      const { memberId } = event;
      const joined = [{ memberId, instanceId: streamOf(memberId) }];
      return [summary(state, { joined }), send({ type: 'batchJoined', memberId, clusterId })];
    }
    case 'MembersReleased':
      return event.memberIds.map((memberId) => {
        const { turn } = memberOf(state, memberId);
        const { reason, chain } = event;
        return send({ type: 'batchReleased', memberId, clusterId, reason, turn, chain });
      });
    case 'MemberLeft':
      return [summary(state, { left: [event.memberId] })];
    case 'MembersDismissed': {
      const { memberIds, chain } = event;
      const leaves = memberIds.map((memberId) => send({ type: 'batchLeave', memberId, chain }));
      return [summary(state, { left: memberIds }), ...leaves];
    }
    case 'StepWithdrawn':
      return event.workId === undefined ? [] : relist(workOf(state, event.workId));
    case 'WorkOpened':
    case 'WorkJoined':
    case 'TaskClaimed':
    case 'JobFailed':
      return [list(workOf(state, event.workId))];
    case 'WorkCompleted':
      return [close(event), ...results(state, event)];
    case 'WorkAbandoned': {
      const { errorMessage } = event;
      const failures = event.steps.map((step) => {
        const { turn } = memberOf(state, step.memberId);
        return send({ type: 'batchStepFailed', ...step, turn, errorMessage });
      });
      return [close(event), ...failures];
    }
    case 'WorkDropped':
      return [close(event)];
    case 'ClusterFounded':
    case 'MemberRested':
    case 'MemberThrough':
    case 'StepReached':
    case 'WorkTaken':
    case 'RoundEnded':
      return [];
  }
}

function summary(state: ClusterState, changes?: Partial<ClusterSummary>): Effect {
  const { definitionId, elementId, group, foundedAt } = configurationOf(state);
  return {
    type: 'cluster',
    summary: {
      definitionId,
      elementId,
      group,
      state: state.status,
      isOpen: isOpen(state),
      size: state.members.size,
      foundedAt,
      activatesAt: state.timeout?.dueAt ?? null,
      joined: [],
      left: [],
      ...changes,
    },
  };
}

function send(command: MemberCommand): Effect {
  const instanceId = streamOf(command.memberId);
  return { type: 'send', dispatch: { to: 'instance', instanceId, command } };
}

function list({ wait, steps }: Work): Effect {
  const instanceIds = [...new Set(Array.from(steps.keys(), streamOf))];
  return { type: 'open', wait: { ...wait, instanceIds } };
}

function relist(work: Work): Effect[] {
  return work.steps.size === 0 ? [] : [list(work)];
}

function close({ kind, workId }: { kind: 'job' | 'task'; workId: string }): Effect {
  return { type: 'close', kind, id: workId };
}

function results(state: ClusterState, event: ClusterEventOf<'WorkCompleted'>): Effect[] {
  const byInstance = new Map(event.members?.map((each) => [each.instanceId, each]));
  return event.steps.map((step) => {
    const own = byInstance.get(streamOf(step.memberId));
    return send({
      type: 'batchStepDone',
      ...step,
      turn: memberOf(state, step.memberId).turn,
      variables: merge(event.variables, own?.variables),
      localVariables: event.localVariables,
      error: own?.error ?? event.error,
    });
  });
}

function merge(shared?: Variables, own?: Variables): Variables | undefined {
  return shared && own ? { ...shared, ...own } : (own ?? shared);
}
