import type { BatchPlan, ElementPlan, Plan, ProcessPlan } from '../plan/plan';
import type { ActivityRecord, ClusterRecord, InstanceRecord, Observer } from '../run/records';
import { SECOND } from '../time/units';

/** A row for each execution. Columns of numbers take far less memory than records. */
export class ActivityColumns {
  readonly duration: number[] = [];
  readonly waiting: number[] = [];
  readonly paused: number[] = [];
  readonly cost: number[] = [];
  /** The waits of tokens that were interrupted before work began, and so have no row. */
  readonly interruptedWaiting: number[] = [];
}

export class BatchColumns {
  readonly size: number[] = [];
  /** The wait of each member. */
  readonly wait: number[] = [];
}

/** Its own columns have a row for each finished instance. */
export class ProcessColumns {
  readonly number: number[] = [];
  readonly flowTime: number[] = [];
  readonly effective: number[] = [];
  readonly waiting: number[] = [];
  readonly paused: number[] = [];
  readonly cost: number[] = [];
  readonly activities = new Map<ElementPlan, ActivityColumns>();
  readonly batches = new Map<BatchPlan, BatchColumns>();
  unfinished = 0;

  constructor({ elements }: ProcessPlan) {
    for (const element of elements.values()) {
      if (element.role === 'task' || element.role === 'subProcess') {
        this.activities.set(element, new ActivityColumns());
      }
      if (element.batch?.activityId === element.id) {
        this.batches.set(element.batch, new BatchColumns());
      }
    }
  }
}

/** All the individual measurements of one run. */
export class Measurements implements Observer {
  readonly processes: ReadonlyMap<ProcessPlan, ProcessColumns>;

  constructor({ processes }: Plan) {
    this.processes = new Map(processes.map((process) => [process, new ProcessColumns(process)]));
  }

  of(process: ProcessPlan): ProcessColumns {
    return this.processes.get(process) ?? new ProcessColumns(process);
  }

  instance(record: InstanceRecord): void {
    const columns = this.of(record.process);
    if (!record.isFinished) {
      columns.unfinished++;
      return;
    }
    columns.number.push(record.number);
    columns.flowTime.push(record.flowTime);
    columns.effective.push(record.effective);
    columns.waiting.push(record.waiting);
    columns.paused.push(record.paused);
    columns.cost.push(record.cost);
  }

  activity(record: ActivityRecord): void {
    const columns = this.of(record.process).activities.get(record.element);
    if (!columns) return;
    if (record.startedAt === undefined) {
      columns.interruptedWaiting.push(record.waiting);
      return;
    }
    columns.duration.push(record.duration);
    columns.waiting.push(record.waiting);
    columns.paused.push(record.paused);
    columns.cost.push(record.cost);
  }

  cluster({ process, batch, startedAt, members }: ClusterRecord): void {
    const columns = this.of(process).batches.get(batch);
    columns?.size.push(members.length);
    for (const { arrivedAt } of members) columns?.wait.push((startedAt - arrivedAt) / SECOND);
  }
}
