import { type Refusal, refuse } from '@millrace/contracts';
import { isConflict, isDiskFull, isOfPastEpoch, isOutage, isReadOnly } from '@millrace/store';
import type { Logger } from 'pino';

/**
 * Logs only the message and the stack, because a database error also carries its query's values,
 * which are users' data.
 */
export function logFailure(log: Logger, error: unknown, what: string): void {
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  if (isOutage(error) || isOfPastEpoch(error)) log.warn({ reason: message }, what);
  else log.error({ reason: message, stack }, what);
}

/** Logs an exception, and returns the refusal that the caller gets for it. */
export function refusalFor(log: Logger, error: unknown): Refusal {
  logFailure(log, error, 'A request failed');
  if (isOfPastEpoch(error)) {
    const message = 'The database was restarted or replaced, and the work was not done. Try again.';
    return refuse('unavailable', 'DATABASE_UNAVAILABLE', message);
  }
  if (isReadOnly(error) || isDiskFull(error)) {
    const cause = isReadOnly(error) ? 'The database is read-only' : "The database's disk is full";
    const message = `${cause}. It is safe to try again with the same Idempotency-Key.`;
    return refuse('unavailable', 'DATABASE_UNAVAILABLE', message);
  }
  if (isOutage(error) || isConflict(error)) {
    const message =
      'The database did not answer, and may have done the work. ' +
      'It is safe to try again with the same Idempotency-Key.';
    return refuse('unavailable', 'DATABASE_UNAVAILABLE', message);
  }
  return refuse(
    'internal',
    'INTERNAL_ERROR',
    'Millrace hit an internal error. Its log has the details.',
  );
}
