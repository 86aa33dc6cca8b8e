import {
  approachSearchOf,
  type ClusterState,
  decideCluster,
  initialCluster,
  placementOf,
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
import type { HostContext } from './host-context';

export class Clusters {
  /** Oldest first. */
  readonly byId = new Map<string, ClusterState>();
  private readonly openByGroup = new Map<string, string>();
  private readonly byMember = new Map<string, string>();

  constructor(
    private readonly host: HostContext,
    private readonly subscriptions: Subscriptions,
  ) {}

  /** Passes a member's request to its cluster. */
  dispatch(request: ClusterRequest): void {
    const placement = placementOf(request);
    const id =
      placement.by === 'group'
        ? (this.openByGroup.get(placement.group) ?? this.create())
        : this.byMember.get(placement.memberId);
    if (id === undefined) return;
    this.execute(id, toClusterCommand(request, this.isAnotherApproaching(request)));
  }

  execute(id: string, command: ClusterCommand): Result<Outcome> {
    const state = this.byId.get(id);
    if (!state) return notFound('batch', id);
    const outcome = decideCluster(state, command, this.host);
    if (outcome.ok && outcome.value.events.length > 0) this.host.commit(id, outcome.value);
    if (state.status === 'terminated' && !this.host.keepsEnded) this.byId.delete(id);
    return outcome;
  }

  index(id: string, { group, isOpen, joined, left }: ClusterSummary): void {
    if (isOpen) this.openByGroup.set(group, id);
    else if (this.openByGroup.get(group) === id) this.openByGroup.delete(group);
    for (const { memberId } of joined) this.byMember.set(memberId, id);
    for (const memberId of left) this.byMember.delete(memberId);
  }

  private create(): string {
    const id = clusterId(this.host.newId());
    this.byId.set(id, initialCluster(id));
    return id;
  }

  private isAnotherApproaching(request: ClusterRequest): boolean {
    const search = approachSearchOf(request);
    if (!search) return false;
    const { elementId: name, group, exceptInstance } = search;
    for (const id of this.subscriptions.select({ topic: 'approach', name, keys: [group] })) {
      if (streamOf(id) !== exceptInstance) return true;
    }
    return false;
  }
}
