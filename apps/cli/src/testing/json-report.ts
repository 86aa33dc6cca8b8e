import type { ProcessCoverage, Verdict } from '@millrace/scenario';

/** What `--json` prints. Programs rely on these names. */
export function toJsonReport(verdicts: Verdict[], coverage: ProcessCoverage[]): object {
  const failed = verdicts.filter(({ failure }) => failure).length;
  return {
    passed: verdicts.length - failed,
    failed,
    scenarios: verdicts.map(({ file, name, failure }) => ({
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
