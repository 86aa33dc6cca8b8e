import { ok, type Result } from '@millrace/contracts';
import type { Plan, ProcessPlan } from './plan/plan';
import { RunFiles } from './reports/run-files';
import type { OpenFile } from './reports/sink';
import { type Figures, figuresOf } from './results/figures';
import { Measurements } from './results/measurements';
import { summarise, type Summary } from './results/summary';
import type { Observer } from './run/records';
import { runOnce } from './run/run';

export interface StudyOptions {
  runs?: number;
  /**
   * Where the logs and Scylla's reports of the first run go. `name` is the reports' name prefix.
   */
  files?: { open: OpenFile; name: string };
  /** Called for each instance, with how much of the whole is done, from 0 to 1. */
  onProgress?(share: number): void;
}

export interface Study {
  plan: Plan;
  summary: Summary;
  /** Samples for the histogram. Runs are added, from the first, until there are enough. */
  flowTimes: Map<ProcessPlan, number[]>;
}

const ENOUGH_SAMPLES = 100_000;

export function simulate(
  plan: Plan,
  { runs = 1, files, onProgress }: StudyOptions = {},
): Result<Study> {
  const total = runs * plan.processes.reduce((sum, { instances }) => sum + instances, 0);
  const flowTimes = new Map(plan.processes.map((process) => [process, [] as number[]]));
  const figures: Figures[] = [];

  for (let run = 0; run < runs; run++) {
    let done = (run * total) / runs;
    const measurements = new Measurements(plan);
    const written = run === 0 && files ? new RunFiles(plan, files.open, files.name) : undefined;
    const progress: Observer = { instance: () => onProgress?.(++done / total) };
    const end = runOnce(plan, run, [measurements, progress, ...(written ? [written] : [])]);
    written?.closeLogs();
    if (!end.ok) return end;

    written?.writeStatistics(measurements, end.value);
    figures.push(figuresOf(measurements, end.value));
    for (const [process, known] of flowTimes) {
      if (known.length >= ENOUGH_SAMPLES) continue;
      for (const seconds of measurements.of(process).flowTime) known.push(seconds);
    }
  }
  return ok({ plan, summary: summarise(plan, figures), flowTimes });
}
