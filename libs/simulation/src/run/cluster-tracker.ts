import type { ClusterEvent } from '@millrace/batch';
import { streamOf } from '@millrace/contracts';
import type { BatchPlan, ElementPlan } from '../plan/plan';
import type { Execution } from './execution';
import type { ClusterRecord } from './records';
import type { Member } from './resource-members';
import type { Trace } from './trace';

/** The simulation's state for a cluster, in addition to what the engine keeps. */
export class TrackedCluster {
  /**
   * The resource members it keeps, by task id, or by the batch activity's id if it keeps one set.
   */
  readonly kept = new Map<string, Member[]>();
  /** The resources it holds, by sub-process id. */
  readonly holds = new Map<string, Execution>();
  readonly arrivals = new Map<string, { trace: Trace; at: number }>();
  hasStarted = false;
  private readonly decided = new Map<string, unknown[]>();
  private readonly visitCounts = new Map<string, number>();

  constructor(
    readonly batch: BatchPlan,
    readonly number: number,
  ) {}

  /**
   * The first member to reach an element for the n-th time decides for every member's n-th visit.
   */
  decideOnce<T>(instanceId: string, elementId: string, decide: () => T): T {
    const key = `${instanceId} ${elementId}`;
    const visitNumber = this.visitCounts.get(key) ?? 0;
    this.visitCounts.set(key, visitNumber + 1);
    const decisions = this.decided.get(elementId) ?? [];
    this.decided.set(elementId, decisions);
    if (visitNumber === decisions.length) decisions.push(decide());
    return decisions[visitNumber] as T;
  }
}

export class ClusterTracker {
  readonly byId = new Map<string, TrackedCluster>();
  private founded = 0;

  constructor(
    private readonly traces: ReadonlyMap<string, Trace>,
    private readonly onStart: (record: ClusterRecord) => void,
    private readonly onEnd: (trackedCluster: TrackedCluster) => void,
  ) {}

  /** The cluster in which an instance passes an element, if it is in a batch. */
  clusterAt(instanceId: string, { batch }: ElementPlan): TrackedCluster | undefined {
    return batch && this.traces.get(instanceId)?.trackedClusters?.get(batch);
  }

  onEvents(id: string, events: readonly ClusterEvent[], now: number): void {
    let activityId = '';
    for (const event of events) {
      if (event.type === 'ClusterFounded') activityId = event.elementId;
      else if (event.type === 'MemberJoined') this.join(id, activityId, event.memberId, now);
      const trackedCluster = this.byId.get(id);
      if (!trackedCluster) continue;
      if (event.type === 'MemberLeft') trackedCluster.arrivals.delete(event.memberId);
      // A cluster without tasks ends without a ClusterStarted event.
      if (event.type === 'ClusterStarted' || event.type === 'MembersDismissed') {
        this.start(trackedCluster, now);
      }
      if (event.type !== 'ClusterTerminated') continue;
      this.byId.delete(id);
      this.onEnd(trackedCluster);
    }
  }

  private join(id: string, activityId: string, memberId: string, now: number): void {
    const trace = this.traces.get(streamOf(memberId));
    const batch = this.byId.get(id)?.batch ?? trace?.process.elements.get(activityId)?.batch;
    if (!trace || !batch) return;
    const trackedCluster = this.byId.get(id) ?? new TrackedCluster(batch, ++this.founded);
    this.byId.set(id, trackedCluster);
    trackedCluster.arrivals.set(memberId, { trace, at: now });
    (trace.trackedClusters ??= new Map()).set(batch, trackedCluster);
  }

  private start(trackedCluster: TrackedCluster, now: number): void {
    const arrivals = [...trackedCluster.arrivals.values()];
    const process = arrivals[0]?.trace.process;
    if (trackedCluster.hasStarted || !process) return;
    trackedCluster.hasStarted = true;
    const members = arrivals.map(({ trace, at }) => ({ instance: trace.number, arrivedAt: at }));
    this.onStart({
      process,
      batch: trackedCluster.batch,
      number: trackedCluster.number,
      startedAt: now,
      members,
    });
  }
}
