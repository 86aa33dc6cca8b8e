import type { ClusterEvent } from '@millrace/batch';
import { streamOf } from '@millrace/contracts';
import type { BatchPlan, ElementPlan } from '../plan/plan';
import type { Execution } from './execution';
import type { ClusterRecord } from './records';
import type { Member } from './staff';
import type { Trace } from './trace';

/** What a run knows of a cluster, beyond what the cluster rules keep. */
export class Cohort {
  /** By task, or under the batch activity if the whole cluster keeps one set. */
  readonly kept = new Map<string, Member[]>();
  /** By sub-process. */
  readonly holds = new Map<string, Execution>();
  readonly arrivals = new Map<string, { trace: Trace; at: number }>();
  hasStarted = false;
  private readonly decided = new Map<string, unknown[]>();
  private readonly visits = new Map<string, number>();

  constructor(
    readonly batch: BatchPlan,
    readonly number: number,
  ) {}

  /** The first member to come somewhere for the n-th time decides for all who do. */
  together<T>(instanceId: string, elementId: string, decide: () => T): T {
    const key = `${instanceId} ${elementId}`;
    const visit = this.visits.get(key) ?? 0;
    this.visits.set(key, visit + 1);
    const decisions = this.decided.get(elementId) ?? [];
    this.decided.set(elementId, decisions);
    if (visit === decisions.length) decisions.push(decide());
    return decisions[visit] as T;
  }
}

export class Cohorts {
  readonly byId = new Map<string, Cohort>();
  private founded = 0;

  constructor(
    private readonly traces: ReadonlyMap<string, Trace>,
    private readonly onStart: (record: ClusterRecord) => void,
    private readonly onEnd: (cohort: Cohort) => void,
  ) {}

  /** The cluster in which an instance passes an element, if it is in a batch. */
  around(instanceId: string, { batch }: ElementPlan): Cohort | undefined {
    return batch && this.traces.get(instanceId)?.cohorts?.get(batch);
  }

  hear(id: string, events: readonly ClusterEvent[], now: number): void {
    let activityId = '';
    for (const event of events) {
      if (event.type === 'ClusterFounded') activityId = event.elementId;
      else if (event.type === 'MemberJoined') this.join(id, activityId, event.memberId, now);
      const cohort = this.byId.get(id);
      if (!cohort) continue;
      if (event.type === 'MemberLeft') cohort.arrivals.delete(event.memberId);
      // A cluster that has no task is through without ever starting.
      if (event.type === 'ClusterStarted' || event.type === 'MembersDismissed') {
        this.start(cohort, now);
      }
      if (event.type !== 'ClusterTerminated') continue;
      this.byId.delete(id);
      this.onEnd(cohort);
    }
  }

  private join(id: string, activityId: string, memberId: string, now: number): void {
    const trace = this.traces.get(streamOf(memberId));
    const batch = this.byId.get(id)?.batch ?? trace?.process.elements.get(activityId)?.batch;
    if (!trace || !batch) return;
    const cohort = this.byId.get(id) ?? new Cohort(batch, ++this.founded);
    this.byId.set(id, cohort);
    cohort.arrivals.set(memberId, { trace, at: now });
    (trace.cohorts ??= new Map()).set(batch, cohort);
  }

  private start(cohort: Cohort, now: number): void {
    const arrivals = [...cohort.arrivals.values()];
    const process = arrivals[0]?.trace.process;
    if (cohort.hasStarted || !process) return;
    cohort.hasStarted = true;
    const members = arrivals.map(({ trace, at }) => ({ instance: trace.number, arrivedAt: at }));
    this.onStart({ process, batch: cohort.batch, number: cohort.number, startedAt: now, members });
  }
}
