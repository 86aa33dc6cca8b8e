import { type ClusterRequest, type Result, streamOf } from '@millrace/contracts';
import { asksWhoApproaches } from './cluster/decide';

/** The code with which a cluster that is not open refuses an arrival. */
export const CLUSTER_CLOSED = 'CLUSTER_CLOSED';

/** Which cluster a member's request goes to. */
export type Placement =
  /** To the group's open cluster. If there is none, the host creates one. */
  | { by: 'group'; group: string }
  /** To the cluster that has this member. If there is none, the request has no effect. */
  | { by: 'member'; memberId: string };

export function placementOf(request: ClusterRequest): Placement {
  return request.type === 'arrive'
    ? { by: 'group', group: request.group }
    : { by: 'member', memberId: request.memberId };
}

/** Whether an arrival must be placed again, because its cluster has closed in the meantime. */
export function isClusterClosed(result: Result<unknown>): boolean {
  return !result.ok && result.problem.code === CLUSTER_CLOSED;
}

/** A look-up among the `approach` subscriptions, whose name is the element and key is the group. */
export interface ApproachSearch {
  elementId: string;
  group: string;
  /** The arriving instance does not wait for itself. */
  exceptInstance: string;
}

/** Undefined if the activation rule does not depend on other instances that may still arrive. */
export function approachSearchOf(request: ClusterRequest): ApproachSearch | undefined {
  if (request.type !== 'arrive' || !asksWhoApproaches(request)) return undefined;
  const { elementId, group, memberId } = request;
  return { elementId, group, exceptInstance: streamOf(memberId) };
}
