import {
  type ClusterCommand,
  type ClusterRequest,
  type Context,
  ok,
  type Outcome,
  type Refusal,
  refuse,
  type Result,
} from '@millrace/contracts';
import { arrive, fireTimeout, releaseManually } from './activation';
import { Change } from './change';
import type { ClusterEvent } from './events';
import { CLUSTER_EVENTS } from './evolve';
import { openWork } from './execution';
import { handleProgress } from './progress';
import type { ClusterState } from './state';
import { handleWorkCommand } from './work';

/** Folds the command's events into `state` as it goes. A refusal leaves the state as it was. */
export function decideCluster(
  state: ClusterState,
  command: ClusterCommand,
  context: Pick<Context, 'now'>,
): Result<Outcome<ClusterEvent>> {
  const change = new Change(CLUSTER_EVENTS, state, context.now);
  const refusal = handle(change, command);
  if (refusal) return refusal;
  if (change.events.length > 0) openWork(change);
  return ok({ events: change.events, effects: change.effects });
}

function handle(change: Change, command: ClusterCommand): Refusal | undefined {
  switch (command.type) {
    case 'arrive':
      return arrive(change, command);
    case 'fireTimer':
      return fireTimeout(change, command.id);
    case 'release':
      if (change.state.charter) return releaseManually(change);
      return refuse('notFound', 'BATCH_NOT_FOUND', `There is no batch ${change.state.id}.`);
    case 'reached':
    case 'withdrawn':
    case 'rested':
    case 'through':
    case 'left':
      return handleProgress(change, command);
    default:
      return handleWorkCommand(change, command);
  }
}

/** Whether the host must first check if another instance of the same group is approaching. */
export function asksWhoApproaches(request: ClusterRequest): boolean {
  return request.type === 'arrive' && request.batch.rule?.type === 'minMax';
}

/** `isAnotherApproaching` matters only where `asksWhoApproaches` says so. */
export function toClusterCommand(
  request: ClusterRequest,
  isAnotherApproaching = false,
): ClusterCommand {
  return request.type === 'arrive' ? { ...request, isAnotherApproaching } : request;
}
