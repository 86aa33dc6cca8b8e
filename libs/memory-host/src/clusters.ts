import {
  asksWhoApproaches,
  type ClusterState,
  decideCluster,
  initialCluster,
  toClusterCommand,
} from '@millrace/batch';
import {
  type ClusterCommand,
  clusterId,
  type ClusterRequest,
  type ClusterSummary,
  notFound,
  type Outcome,
  type Result,
  streamOf,
} from '@millrace/contracts';
import type { Subscriptions } from './subscriptions';
import type { Surroundings } from './surroundings';

export class Clusters {
  /** In order of their founding. */
  readonly byId = new Map<string, ClusterState>();
  private readonly openByGroup = new Map<string, string>();
  private readonly byMember = new Map<string, string>();

  constructor(
    private readonly around: Surroundings,
    private readonly subscriptions: Subscriptions,
  ) {}

  /** Passes a member's request to its cluster. An arrival finds or founds one. */
  ask(request: ClusterRequest): void {
    const id =
      request.type === 'arrive'
        ? (this.openByGroup.get(request.group) ?? this.found())
        : this.byMember.get(request.memberId);
    if (id === undefined) return;
    this.execute(id, toClusterCommand(request, this.isAnotherApproaching(request)));
  }

  execute(id: string, command: ClusterCommand): Result<Outcome> {
    const state = this.byId.get(id);
    if (!state) return notFound('batch', id);
    const outcome = decideCluster(state, command, this.around);
    if (outcome.ok && outcome.value.events.length > 0) this.around.commit(id, outcome.value);
    if (state.status === 'terminated' && !this.around.keepsEnded) this.byId.delete(id);
    return outcome;
  }

  index(id: string, { group, isOpen, joined, left }: ClusterSummary): void {
    if (isOpen) this.openByGroup.set(group, id);
    else if (this.openByGroup.get(group) === id) this.openByGroup.delete(group);
    for (const { memberId } of joined) this.byMember.set(memberId, id);
    for (const memberId of left) this.byMember.delete(memberId);
  }

  private found(): string {
    const id = clusterId(this.around.newId());
    this.byId.set(id, initialCluster(id));
    return id;
  }

  private isAnotherApproaching(request: ClusterRequest): boolean {
    if (request.type !== 'arrive' || !asksWhoApproaches(request)) return false;
    const { elementId: name, group, memberId } = request;
    for (const id of this.subscriptions.select({ topic: 'approach', name, keys: [group] })) {
      if (streamOf(id) !== streamOf(memberId)) return true;
    }
    return false;
  }
}
