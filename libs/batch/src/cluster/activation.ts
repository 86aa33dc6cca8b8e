import {
  type ActivationReason,
  type ActivationRule,
  type Causation,
  type ClusterCommand,
  type Refusal,
  refuse,
} from '@millrace/contracts';
import { addDuration, parseDuration } from '@millrace/schedule';
import type { Change } from './change';
import { type ClusterState, configurationOf, isOpen } from './state';

type Arrival = Extract<ClusterCommand, { type: 'arrive' }>;

const DAY_MS = 24 * 60 * 60 * 1000;

export function arrive(change: Change, arrival: Arrival): Refusal | undefined {
  const { state } = change;
  const { memberId, definitionId, elementId, group, batch, dueDays, step, chain } = arrival;
  if (state.members.has(memberId)) return;
  if (!isOpen(state)) {
    return refuse('conflict', 'CLUSTER_CLOSED', `Batch ${state.id} takes no more members.`);
  }
  if (!state.charter) {
    const foundedAt = change.now;
    change.emit({ type: 'ClusterFounded', definitionId, elementId, group, batch, foundedAt });
  }
  change.emit({ type: 'MemberJoined', memberId, dueDays, step });

  const isFull = state.members.size >= configurationOf(state).batch.maxSize;
  if (state.reason) {
    change.emit({ type: 'MembersReleased', memberIds: [memberId], reason: state.reason, chain });
  } else {
    const reason = isFull ? 'full' : applyRule(change, arrival.isAnotherApproaching);
    if (reason) activate(change, reason, chain);
  }
  if (isFull) change.emit({ type: 'ClusterFilled' });
}

export function fireTimeout(change: Change, timerId: string): undefined {
  const { timeout } = change.state;
  if (timeout?.id === timerId && timeout.dueAt <= change.now) activate(change, 'timeout');
}

export function releaseManually(change: Change): Refusal | undefined {
  const { id, status } = change.state;
  if (status === 'terminated') {
    return refuse('notFound', 'BATCH_NOT_FOUND', `Batch ${id} has ended.`);
  }
  if (status !== 'init') {
    return refuse('conflict', 'BATCH_ALREADY_RELEASED', `Batch ${id} is ${status} already.`);
  }
  activate(change, 'manual');
}

export function dropTimeout(change: Change): void {
  const { timeout } = change.state;
  if (timeout) change.emit({ type: 'TimeoutCleared', timerId: timeout.id });
}

function activate(change: Change, reason: ActivationReason, chain?: Causation): void {
  const memberIds = [...change.state.members.keys()];
  dropTimeout(change);
  change.emit({ type: 'ClusterActivated', reason });
  change.emit({ type: 'MembersReleased', memberIds, reason, chain });
}

/**
 * Returns the reason to activate the cluster now, or else sets the timeout that will activate it.
 */
function applyRule(change: Change, isAnotherApproaching: boolean): ActivationReason | undefined {
  const { state } = change;
  const { rule } = configurationOf(state).batch;
  if (!rule) return 'immediate';
  const { count, dueAt } = boundsOf(state, rule, isAnotherApproaching);
  if (state.members.size >= count) return 'count';
  if (dueAt <= change.now) return 'timeout';
  if (dueAt !== state.timeout?.dueAt) {
    change.emit({ type: 'TimeoutSet', timerId: state.timeout?.id ?? change.nextWaitId(), dueAt });
  }
}

function boundsOf(
  state: ClusterState,
  rule: ActivationRule,
  isAnotherApproaching: boolean,
): { count: number; dueAt: number } {
  const { foundedAt } = configurationOf(state);
  if (rule.type === 'dueDate') {
    let days = Infinity;
    for (const { dueDays } of state.members.values()) days = Math.min(days, dueDays ?? 0);
    return { count: rule.count, dueAt: foundedAt + days * DAY_MS };
  }
  const { count, timeout } =
    rule.type === 'threshold' ? rule : rule[isAnotherApproaching ? 'max' : 'min'];
  const duration = parseDuration(timeout);
  if (!duration.ok) throw new Error(`Cluster ${state.id}: ${duration.problem.message}`);
  return { count, dueAt: addDuration(foundedAt, duration.value) };
}
