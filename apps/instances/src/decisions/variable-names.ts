import { TimeSlice } from '@millrace/capacity';
import type { Decision } from '@millrace/dmn';

const MAX_NAMES = 100_000;
const MAX_DURATION_MS = 1000;

/**
 * The variables that each decision reads, by its key. In a long chain of decisions their number is
 * quadratic, so the later ones may be left out, to be computed when they are first needed.
 */
export async function variableNamesOf(
  decisions: Iterable<Decision>,
): Promise<Map<string, string[]>> {
  const names = new Map<string, string[]>();
  const slice = new TimeSlice();
  const timeLimit = new TimeSlice(MAX_DURATION_MS);
  let count = 0;
  for (const decision of decisions) {
    const own = [...decision.variableNames()];
    names.set(decision.key, own);
    count += own.length;
    if (count > MAX_NAMES || timeLimit.isOver) break;
    await slice.yieldIfOver();
  }
  return names;
}
