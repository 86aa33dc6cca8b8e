/** What `--json` prints. Every figure is the mean of the runs' own figures. */
import { type Fault, formatFault } from '@millrace/contracts';
import type { BatchPlan, Plan, ProcessPlan } from '../plan/plan';
import type {
  ActivityFigures,
  BatchFigures,
  Figures,
  InstanceFigures,
  OverallFigures,
  ResourceFigures,
} from './figures';
import { confidenceInterval, type Interval, mean, sum } from './statistics';

interface Named {
  id: string;
  name: string;
}

/** For each figure its 95 % confidence interval, or null after a single run. */
export type Confidence<T> = { [Name in keyof T]: Interval | null };

export type ActivitySummary = Named & ActivityFigures & { type: string };
export type BatchSummary = Named & BatchFigures & { sizes: Record<string, number> };
export type ResourceSummary = ResourceFigures & { id: string; quantity: number };

export interface ProcessSummary extends Named, InstanceFigures {
  seed: string;
  confidence: Confidence<InstanceFigures>;
  activities: ActivitySummary[];
  batches: BatchSummary[];
}

export interface Summary extends OverallFigures {
  /** By task id. */
  completed: Record<string, number>;
  runs: number;
  /** The seed of the first process. It is text because it may have 64 bits. */
  seed: string;
  confidence: Confidence<OverallFigures> & { completed: Record<string, Interval | null> };
  processes: ProcessSummary[];
  resources: ResourceSummary[];
  warnings: string[];
}

export function summarise(plan: Plan, runs: readonly Figures[]): Summary {
  const overall = runs.map((run) => run.overall);
  const completed = runs.map(completedTasks);
  return {
    ...means(overall),
    completed: means(completed),
    runs: runs.length,
    seed: plan.processes[0]?.seed ?? '',
    confidence: {
      ...across(overall, confidenceInterval),
      completed: across(completed, confidenceInterval),
    },
    processes: plan.processes.map((process) => summariseProcess(process, runs)),
    resources: plan.resources.map((resource) => ({
      id: resource.id,
      quantity: resource.members.length,
      ...means(runs.flatMap((run) => run.resources.get(resource) ?? [])),
    })),
    warnings: [...plan.warnings, ...stuckWarnings(runs)].map(formatFault),
  };
}

function summariseProcess(process: ProcessPlan, runs: readonly Figures[]): ProcessSummary {
  const own = runs.flatMap((run) => run.processes.get(process) ?? []);
  const elements = [...process.elements.values()];
  return {
    id: process.key,
    name: process.label,
    seed: process.seed,
    ...means(own),
    confidence: across(own, confidenceInterval),
    activities: elements.flatMap((element) => {
      const figures = runs.flatMap((run) => run.activities.get(element) ?? []);
      const { id, label: name, role: type } = element;
      return figures.length > 0 ? { id, name, type, ...means(figures) } : [];
    }),
    batches: elements.flatMap(({ id, batch }) =>
      batch?.activityId === id ? summariseBatch(batch, runs) : [],
    ),
  };
}

function summariseBatch(batch: BatchPlan, runs: readonly Figures[]): BatchSummary {
  const tallies = runs.flatMap((run) => run.sizes.get(batch) ?? []);
  const sizes = [...new Set(tallies.flatMap((tally) => [...tally.keys()]))];
  const countOf = (size: number): number =>
    sum(tallies.map((tally) => tally.get(size) ?? 0)) / runs.length;
  return {
    id: batch.activityId,
    name: batch.label,
    ...means(runs.flatMap((run) => run.batches.get(batch) ?? [])),
    sizes: Object.fromEntries(sizes.map((size) => [size, countOf(size)])),
  };
}

/** Tasks of different processes that share an id are counted together. */
function completedTasks({ activities }: Figures): Record<string, number> {
  const counts = new Map<string, number>();
  for (const [{ id, role }, { completed }] of activities) {
    if (role === 'task') counts.set(id, (counts.get(id) ?? 0) + completed);
  }
  return Object.fromEntries(counts);
}

function stuckWarnings(runs: readonly Figures[]): Fault[] {
  const elements = new Set(runs.flatMap((run) => [...run.stuckAt.keys()]));
  return Array.from(elements, ({ place, needs }) => {
    const remedy =
      needs.length === 0
        ? 'Make sure that every branch which it waits for comes to it.'
        : 'Check that enough of its resources are on duty at the same time.';
    return {
      ...place,
      message: `Instances got stuck here, and are left out of the flow time. ${remedy}`,
    };
  });
}

function means<T extends object>(rows: readonly T[]): T {
  return across(rows, mean) as T;
}

/** Combines each figure's values across the runs, skipping nulls. */
function across<T extends object, R>(
  rows: readonly T[],
  join: (values: number[]) => R,
): { [Name in keyof T]: R } {
  const names = Object.keys(rows[0] ?? {}) as (keyof T)[];
  const valuesOf = (name: keyof T): number[] =>
    rows.flatMap((row) => (row[name] as number | null) ?? []);
  return Object.fromEntries(names.map((name) => [name, join(valuesOf(name))])) as {
    [Name in keyof T]: R;
  };
}
