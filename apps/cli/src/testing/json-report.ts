import type { ProcessCoverage, ScenarioResult } from '@millrace/scenario';

/** What `--json` prints. Programs rely on these names. */
export function toJsonReport(results: ScenarioResult[], coverage: ProcessCoverage[]): object {
  const failed = results.filter(({ failure }) => failure).length;
  return {
    passed: results.length - failed,
    failed,
    scenarios: results.map(({ file, name, failure }) => ({
      file,
      name,
      passed: !failure,
      ...(failure && {
        step: failure.step?.number ?? null,
        line: failure.step?.line ?? null,
        differences: failure.differences,
        notes: failure.notes,
      }),
    })),
    coverage,
  };
}
