import { ok, type Result } from '@millrace/contracts';
import type { Plan } from './plan/plan';
import { type Inputs, prepare } from './plan/prepare';
import type { Summary } from './results/summary';
import { simulate, type StudyOptions } from './study';

export interface Sweep {
  setting: string;
  results: ({ value: string } & Summary)[];
}

/** Every value is tried on the same draws, so that differences come from the setting. */
export function sweep(
  inputs: Inputs,
  setting: string,
  values: readonly string[],
  { runs, onProgress }: Omit<StudyOptions, 'files'> = {},
): Result<Sweep> {
  // Prepares all values first, so a fault in the last one is found before any time is spent.
  const plans: { value: string; plan: Plan }[] = [];
  for (const value of values) {
    const plan = prepare(inputs, { setting, value });
    if (!plan.ok) return plan;
    plans.push({ value, plan: plan.value });
  }
  const results: Sweep['results'] = [];
  for (const { value, plan } of plans) {
    const study = simulate(plan, {
      runs,
      onProgress: (share) => onProgress?.((results.length + share) / plans.length),
    });
    if (!study.ok) return study;
    results.push({ value, ...study.value.summary });
  }
  return ok({ setting, results });
}
