import { describeWork } from '@millrace/batch';
import { isClusterId, type JobWait, streamOf } from '@millrace/contracts';
import type { Runtime } from '@millrace/runtime';
import type { ElementPlan, Need } from '../plan/plan';
import type { Dice } from '../random/dice';
import { endOfWork } from '../time/duty';
import type { Agenda } from './agenda';
import type { Chance } from './chance';
import type { Cohort, Cohorts } from './cohorts';
import { Execution } from './execution';
import type { Journal } from './journal';
import type { Pool } from './pool';
import type { Member } from './staff';
import type { Stay } from './trace';

interface Job {
  id: string;
  element: ElementPlan;
  offeredAt: number;
  cohort?: Cohort;
  /** The members to release when it ends. Those that its cluster keeps are not among them. */
  borrowed: Member[];
}

export interface Surroundings {
  runtime: Runtime;
  agenda: Agenda;
  dice: Dice;
  pool: Pool;
  journal: Journal;
  cohorts: Cohorts;
  chance: Chance;
  /** Does something once the runtime has come to rest. */
  later(action: () => void): void;
}

/** Plays the workers: takes each job when its resources are free, and completes it in time. */
export class Workshop {
  private readonly jobs = new Map<string, Job>();

  constructor(private readonly around: Surroundings) {}

  /** A cluster's job is offered again whenever a latecomer joins it. */
  offer({ id }: JobWait, element: ElementPlan): void {
    const { runtime, pool, cohorts } = this.around;
    if (this.jobs.has(id) || !runtime.waits.has(id)) return;
    const cohort = element.batch && cohorts.byId.get(streamOf(id));
    const job: Job = { id, element, offeredAt: runtime.now, cohort, borrowed: [] };
    this.jobs.set(id, job);

    const hold = element.role === 'gate' ? cohort?.holds.get(element.id) : undefined;
    if (hold && !hold.isDeserted) return this.admit(job, hold);
    const { kept, needs } = shortfall(element, cohort?.kept.get(keeperOf(job)));
    const grant = (taken: Member[]): void => {
      if (element.role === 'gate') this.admit(job, this.hold(taken));
      else this.start(job, kept, taken);
    };
    const isLive = (): boolean => runtime.waits.has(id);
    pool.request({ element, needs, kept, since: runtime.now, isLive, grant }, runtime.now);
  }

  /** The job is gone, whether it was completed or interrupted. */
  close(id: string): void {
    const { runtime, pool } = this.around;
    const job = this.jobs.get(id);
    if (!job) return;
    this.jobs.delete(id);
    pool.release(job.borrowed, runtime.now);

    const { cohort, element } = job;
    if (cohort?.batch.execution !== 'taskBased') return;
    const works = runtime.clusters.get(streamOf(id))?.works.values() ?? [];
    if ([...works].some(({ wait }) => wait.elementId === element.id)) return;
    const kept = cohort.kept.get(element.id) ?? [];
    cohort.kept.delete(element.id);
    pool.release(kept, runtime.now);
  }

  dismiss(cohort: Cohort): void {
    const kept = [...cohort.kept.values()].flat();
    cohort.kept.clear();
    this.around.pool.release(kept, this.around.runtime.now);
  }

  private start(job: Job, kept: readonly Member[], taken: Member[]): void {
    const { runtime, agenda, dice, journal, chance } = this.around;
    const { id, element, cohort } = job;
    const { now } = runtime;
    const keeps = element.role === 'task' && cohort && cohort.batch.execution !== 'parallel';
    if (keeps && !cohort.kept.has(keeperOf(job))) cohort.kept.set(keeperOf(job), taken);
    else job.borrowed = taken;

    const { stays, isFirst } = this.take(job);
    const execution = new Execution(kept.length > 0 ? [...kept, ...taken] : taken, now);
    for (const stay of stays) journal.begin(stay, now, execution);
    chance.expose(element, stays);
    const work = element.wait ? chance.waitAt(element) : dice.time(element.duration);
    agenda.add({
      at: endOfWork(execution.timetables, now, work + (isFirst ? dice.time(element.setUp) : 0)),
      isLive: () => runtime.waits.has(id),
      keep: () => this.finish(job),
    });
  }

  /** Those who wait already get the members before the token's next task can ask for them. */
  private finish(job: Job): void {
    const { runtime, pool } = this.around;
    const { borrowed } = job;
    job.borrowed = [];
    pool.release(borrowed, runtime.now);
    runtime.work({ type: 'completeJob', id: job.id });
  }

  private hold(members: Member[]): Execution {
    const { runtime, pool, later } = this.around;
    return new Execution(members, runtime.now, () =>
      later(() => pool.release(members, runtime.now)),
    );
  }

  /** Lets tokens into a sub-process, which has the members of `hold` until the last has left. */
  private admit(job: Job, hold: Execution): void {
    const { runtime, journal, chance } = this.around;
    const { stays } = this.take(job);
    job.cohort?.holds.set(job.element.id, hold);
    for (const stay of stays) journal.begin(stay, runtime.now, hold);
    if (stays[0]) chance.expose(stays[0].element, stays);
    runtime.work({ type: 'completeJob', id: job.id });
  }

  /** Whom the job serves. To take a cluster's job closes the cluster. */
  private take(job: Job): { stays: Stay[]; isFirst: boolean } {
    const { runtime } = this.around;
    const { id } = job;
    const streamId = streamOf(id);
    if (!isClusterId(streamId)) return { stays: this.staysAt(job, streamId, id), isFirst: false };

    runtime.commandCluster(streamId, { type: 'takeJob', id });
    const cluster = runtime.clusters.get(streamId);
    const { members = [], isFirst = false } = (cluster && describeWork(cluster, id)) ?? {};
    return {
      stays: members.flatMap(({ instanceId, stepId }) => this.staysAt(job, instanceId, stepId)),
      isFirst,
    };
  }

  private staysAt({ element, offeredAt }: Job, instanceId: string, waitId: string): Stay[] {
    const { runtime, journal } = this.around;
    const state = runtime.instances.get(instanceId)?.state;
    const own = state?.waits.get(waitId)?.token ?? -1;
    const token = element.role === 'gate' ? state?.tokens.get(own)?.parent?.id : own;
    const stay = journal.traces.get(instanceId)?.stays.get(token ?? -1);
    if (!stay) return [];
    stay.offeredAt = Math.max(stay.enabledAt, offeredAt);
    return [stay];
  }
}

/** Under which name the cluster keeps the members for this job. */
function keeperOf({ element, cohort }: Job): string {
  return cohort?.batch.execution === 'caseBased' ? cohort.batch.activityId : element.id;
}

/** Which of a cluster's members serve the task, and what it needs besides. */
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
