import { describeWork } from '@millrace/batch';
import { isClusterId, type JobWait, streamOf } from '@millrace/contracts';
import type { MemoryHost } from '@millrace/memory-host';
import type { ElementPlan, Need } from '../plan/plan';
import type { RandomStreams } from '../random/random-streams';
import { endOfWork } from '../time/duty';
import type { ClusterTracker, TrackedCluster } from './cluster-tracker';
import type { EventQueue } from './event-queue';
import { Execution } from './execution';
import type { Pool } from './pool';
import type { RandomDecisions } from './random-decisions';
import type { Recorder } from './recorder';
import type { Member } from './resource-members';
import type { Visit } from './trace';

interface Job {
  id: string;
  element: ElementPlan;
  offeredAt: number;
  trackedCluster?: TrackedCluster;
  /** The members to release when it ends. Those that its cluster keeps are not among them. */
  borrowed: Member[];
}

export interface WorkerContext {
  runtime: MemoryHost;
  eventQueue: EventQueue;
  random: RandomStreams;
  pool: Pool;
  recorder: Recorder;
  trackedClusters: ClusterTracker;
  randomDecisions: RandomDecisions;
  /** Runs an action after the runtime has finished its current command. */
  later(action: () => void): void;
}

/** Takes each job when its resources are free, and completes it after its drawn duration. */
export class SimulatedWorkers {
  private readonly jobs = new Map<string, Job>();

  constructor(private readonly context: WorkerContext) {}

  /** A cluster's job is offered again whenever another member joins the cluster. */
  offer({ id }: JobWait, element: ElementPlan): void {
    const { runtime, pool, trackedClusters } = this.context;
    if (this.jobs.has(id) || !runtime.waits.has(id)) return;
    const trackedCluster = element.batch && trackedClusters.byId.get(streamOf(id));
    const job: Job = { id, element, offeredAt: runtime.now, trackedCluster, borrowed: [] };
    this.jobs.set(id, job);

    const hold = element.role === 'gate' ? trackedCluster?.holds.get(element.id) : undefined;
    if (hold && !hold.isEmpty) return this.enterSubProcess(job, hold);
    const { kept, needs } = shortfall(element, trackedCluster?.kept.get(keptMembersKey(job)));
    const grant = (taken: Member[]): void => {
      if (element.role === 'gate') this.enterSubProcess(job, this.hold(taken));
      else this.start(job, kept, taken);
    };
    const isLive = (): boolean => runtime.waits.has(id);
    pool.request({ element, needs, kept, since: runtime.now, isLive, grant }, runtime.now);
  }

  /** The job is gone, whether it was completed or interrupted. */
  close(id: string): void {
    const { runtime, pool } = this.context;
    const job = this.jobs.get(id);
    if (!job) return;
    this.jobs.delete(id);
    pool.release(job.borrowed, runtime.now);

    const { trackedCluster, element } = job;
    if (trackedCluster?.batch.execution !== 'taskBased') return;
    const works = runtime.clusters.get(streamOf(id))?.works.values() ?? [];
    if ([...works].some(({ wait }) => wait.elementId === element.id)) return;
    const kept = trackedCluster.kept.get(element.id) ?? [];
    trackedCluster.kept.delete(element.id);
    pool.release(kept, runtime.now);
  }

  releaseCluster(trackedCluster: TrackedCluster): void {
    const kept = [...trackedCluster.kept.values()].flat();
    trackedCluster.kept.clear();
    this.context.pool.release(kept, this.context.runtime.now);
  }

  private start(job: Job, kept: readonly Member[], taken: Member[]): void {
    const { runtime, eventQueue, random, recorder, randomDecisions } = this.context;
    const { id, element, trackedCluster } = job;
    const { now } = runtime;
    const keeps =
      element.role === 'task' && trackedCluster && trackedCluster.batch.execution !== 'parallel';
    if (keeps && !trackedCluster.kept.has(keptMembersKey(job))) {
      trackedCluster.kept.set(keptMembersKey(job), taken);
    } else job.borrowed = taken;

    const { visits, isFirst } = this.take(job);
    const execution = new Execution(kept.length > 0 ? [...kept, ...taken] : taken, now);
    for (const visit of visits) recorder.begin(visit, now, execution);
    randomDecisions.startBoundaryEvents(element, visits);
    const work = element.wait ? randomDecisions.waitAt(element) : random.time(element.duration);
    eventQueue.add({
      at: endOfWork(execution.timetables, now, work + (isFirst ? random.time(element.setUp) : 0)),
      isLive: () => runtime.waits.has(id),
      run: () => this.finish(job),
    });
  }

  /** Releases the members first, so waiting requests get them before the token's next task does. */
  private finish(job: Job): void {
    const { runtime, pool } = this.context;
    const { borrowed } = job;
    job.borrowed = [];
    pool.release(borrowed, runtime.now);
    runtime.work({ type: 'completeJob', id: job.id });
  }

  private hold(members: Member[]): Execution {
    const { runtime, pool, later } = this.context;
    return new Execution(members, runtime.now, () =>
      later(() => pool.release(members, runtime.now)),
    );
  }

  /**
   * Lets tokens into a sub-process, which keeps the members of `hold` until the last token leaves.
   */
  private enterSubProcess(job: Job, hold: Execution): void {
    const { runtime, recorder, randomDecisions } = this.context;
    const { visits } = this.take(job);
    job.trackedCluster?.holds.set(job.element.id, hold);
    for (const visit of visits) recorder.begin(visit, runtime.now, hold);
    if (visits[0]) randomDecisions.startBoundaryEvents(visits[0].element, visits);
    runtime.work({ type: 'completeJob', id: job.id });
  }

  /** Takes the job and returns the visits it serves. Taking a cluster's job closes the cluster. */
  private take(job: Job): { visits: Visit[]; isFirst: boolean } {
    const { runtime } = this.context;
    const { id } = job;
    const streamId = streamOf(id);
    if (!isClusterId(streamId)) return { visits: this.visitsAt(job, streamId, id), isFirst: false };

    runtime.commandCluster(streamId, { type: 'takeJob', id });
    const cluster = runtime.clusters.get(streamId);
    const { members = [], isFirst = false } = (cluster && describeWork(cluster, id)) ?? {};
    return {
      visits: members.flatMap(({ instanceId, stepId }) => this.visitsAt(job, instanceId, stepId)),
      isFirst,
    };
  }

  private visitsAt({ element, offeredAt }: Job, instanceId: string, waitId: string): Visit[] {
    const { runtime, recorder } = this.context;
    const state = runtime.instances.get(instanceId)?.state;
    const own = state?.waits.get(waitId)?.token ?? -1;
    const token = element.role === 'gate' ? state?.tokens.get(own)?.parent?.id : own;
    const visit = recorder.traces.get(instanceId)?.visits.get(token ?? -1);
    if (!visit) return [];
    visit.offeredAt = Math.max(visit.enabledAt, offeredAt);
    return [visit];
  }
}

/** The key under which the cluster keeps the resource members for this job. */
function keptMembersKey({ element, trackedCluster }: Job): string {
  return trackedCluster?.batch.execution === 'caseBased'
    ? trackedCluster.batch.activityId
    : element.id;
}

/** Which of the resource members that a cluster keeps serve the task, and what else it needs. */
function shortfall(
  { role, needs }: ElementPlan,
  held: readonly Member[] | undefined,
): { kept: readonly Member[]; needs: readonly Need[] } {
  if (!held || role !== 'task') return { kept: [], needs };
  const serving = ({ resource, amount }: Need): Member[] =>
    held.filter((member) => member.resource === resource).slice(0, amount);
  return {
    kept: needs.flatMap(serving),
    needs: needs.map((need) => ({ ...need, amount: need.amount - serving(need).length })),
  };
}
