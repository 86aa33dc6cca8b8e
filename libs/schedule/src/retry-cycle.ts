import { ok, type Result } from '@millrace/contracts';
import { type Duration, parseDuration } from './duration';
import { invalid } from './refusal';

export interface RetryCycle {
  attempts: number;
  /** The wait after each failure. The last one also stands for all later ones. */
  waits: Duration[];
}

const MAX_ATTEMPTS = 1_000_000;

/**
 * Reads Camunda 7's `failedJobRetryTimeCycle`. `R5/PT5M` is five attempts in all. A list such as
 * `PT1M,PT10M` is one attempt more than it has entries.
 */
export function parseRetryCycle(text: string): Result<RetryCycle> {
  const [, count, list = ''] = /^(?:R(\d+)\/)?(.*)$/is.exec(text.trim()) ?? [];
  const parsed = list.split(/,(?=\s*P)/i).map((each) => parseDuration(each.trim()));
  const waits = parsed.flatMap((wait) => (wait.ok ? wait.value : []));
  if (waits.length < parsed.length || (count !== undefined && waits.length > 1)) {
    const problem = 'is not a retry cycle. Write it like R5/PT5M or PT1M,PT10M.';
    return invalid('INVALID_CYCLE', text, problem);
  }
  const attempts = count === undefined ? waits.length + 1 : Number(count);
  return ok({ attempts: Math.min(attempts, MAX_ATTEMPTS), waits });
}

/** The wait after a failure that leaves this many attempts. */
export function waitAfterFailure(
  { attempts, waits }: RetryCycle,
  left: number,
): Duration | undefined {
  const earlierFailures = Math.max(attempts - left - 1, 0);
  return waits[earlierFailures] ?? waits.at(-1);
}
