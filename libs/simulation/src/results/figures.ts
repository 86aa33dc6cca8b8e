/** The aggregated figures of a run. A mean is null if there were no values. */
import type { BatchPlan, ElementPlan, ProcessPlan, ResourcePlan } from '../plan/plan';
import type { RunEnd } from '../run/records';
import { SECOND } from '../time/units';
import type { BatchColumns, Measurements, ProcessColumns } from './measurements';
import { mean, quantile, sorted, sum } from './statistics';

export interface InstanceFigures {
  /** Instances that finished. The times and the cost cover only these. */
  instances: number;
  /** Instances that were still running at the end of the simulated period. */
  abandoned: number;
  /** Instances that could never continue. */
  stuck: number;
  flow_time_mean_s: number | null;
  flow_time_median_s: number | null;
  flow_time_p95_s: number | null;
  effective_mean_s: number | null;
  waiting_mean_s: number | null;
  off_timetable_mean_s: number | null;
  work_cost_per_instance: number | null;
}

export interface OverallFigures extends InstanceFigures {
  /** The cost of all the time that the resources were on duty. */
  duty_cost: number;
  duty_cost_per_instance: number | null;
  simulated_s: number;
}

export interface ActivityFigures {
  completed: number;
  duration_mean_s: number | null;
  waiting_mean_s: number | null;
  off_timetable_mean_s: number | null;
  work_cost: number;
}

export interface BatchFigures {
  clusters: number;
  size_mean: number | null;
  waiting_mean_s: number | null;
}

export interface ResourceFigures {
  in_use_s: number;
  available_s: number;
  workload: number | null;
  duty_cost: number;
}

export interface Figures {
  overall: OverallFigures;
  processes: Map<ProcessPlan, InstanceFigures>;
  activities: Map<ElementPlan, ActivityFigures>;
  batches: Map<BatchPlan, BatchFigures>;
  /** How many clusters had each size. */
  sizes: Map<BatchPlan, Map<number, number>>;
  resources: Map<ResourcePlan, ResourceFigures>;
  stuckAt: RunEnd['leftAt'];
}

export function figuresOf(measurements: Measurements, end: RunEnd): Figures {
  const all = [...measurements.processes.values()];
  const batches = all.flatMap((columns) => [...columns.batches]);
  const resources = new Map(end.resources.map((each) => [each.resource, resourceFigures(each)]));
  const overall = instanceFigures(all, end);
  const cost = sum(Array.from(resources.values(), (each) => each.duty_cost));
  return {
    overall: {
      ...overall,
      duty_cost: cost,
      duty_cost_per_instance: overall.instances > 0 ? cost / overall.instances : null,
      simulated_s: (end.endedAt - end.startedAt) / SECOND,
    },
    processes: new Map(
      Array.from(measurements.processes, ([process, columns]) => [
        process,
        instanceFigures([columns], end),
      ]),
    ),
    activities: new Map(all.flatMap((columns) => activityFigures(columns, end))),
    batches: new Map(batches.map(([batch, columns]) => [batch, batchFigures(columns)])),
    sizes: new Map(batches.map(([batch, { size }]) => [batch, tally(size)])),
    resources,
    stuckAt: end.wasCutOff ? new Map() : end.leftAt,
  };
}

function instanceFigures(
  processes: readonly ProcessColumns[],
  { wasCutOff }: RunEnd,
): InstanceFigures {
  const columnOf = (name: 'flowTime' | 'effective' | 'waiting' | 'paused' | 'cost'): number[] =>
    ([] as number[]).concat(...processes.map((each) => each[name]));
  const flowTimes = columnOf('flowTime');
  const ascending = sorted(flowTimes);
  const unfinished = sum(processes.map((each) => each.unfinished));
  return {
    instances: flowTimes.length,
    abandoned: wasCutOff ? unfinished : 0,
    stuck: wasCutOff ? 0 : unfinished,
    flow_time_mean_s: mean(flowTimes),
    flow_time_median_s: quantile(ascending, 0.5),
    flow_time_p95_s: quantile(ascending, 0.95),
    effective_mean_s: mean(columnOf('effective')),
    waiting_mean_s: mean(columnOf('waiting')),
    off_timetable_mean_s: mean(columnOf('paused')),
    work_cost_per_instance: mean(columnOf('cost')),
  };
}

function activityFigures(
  { activities }: ProcessColumns,
  end: RunEnd,
): [ElementPlan, ActivityFigures][] {
  return Array.from(
    activities,
    ([element, { duration, waiting, interruptedWaiting, paused, cost }]) => [
      element,
      {
        completed: end.completed.get(element) ?? 0,
        duration_mean_s: mean(duration),
        waiting_mean_s: mean(waiting.concat(interruptedWaiting)),
        off_timetable_mean_s: mean(paused),
        work_cost: sum(cost),
      },
    ],
  );
}

function batchFigures({ size, wait }: BatchColumns): BatchFigures {
  return { clusters: size.length, size_mean: mean(size), waiting_mean_s: mean(wait) };
}

function resourceFigures({ members }: RunEnd['resources'][number]): ResourceFigures {
  const inUse = sum(members.map((each) => each.inUse));
  const available = sum(members.map((each) => each.available));
  return {
    in_use_s: inUse,
    available_s: available,
    workload: available > 0 ? inUse / available : null,
    duty_cost: sum(members.map((each) => each.cost)),
  };
}

function tally(values: readonly number[]): Map<number, number> {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}
