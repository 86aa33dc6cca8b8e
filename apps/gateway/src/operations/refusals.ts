import { limits, type Refusal, refuse, type Result } from '@millrace/contracts';

/** The one error that an operation throws for an expected failure. Each protocol translates it. */
export class Refused extends Error {
  constructor(readonly refusal: Refusal) {
    super(refusal.problem.message);
  }
}

export function unwrap<T>(result: Result<T>): T {
  if (!result.ok) throw new Refused(result);
  return result.value;
}

export function invalidRequest(message: string): Refusal {
  return refuse('malformed', 'INVALID_REQUEST', message);
}

export function requestTooLarge(): Refusal {
  const message = `A request may hold ${limits.requestBytes / 2 ** 20} MiB. Send less at once.`;
  return refuse('tooLarge', 'REQUEST_TOO_LARGE', message);
}

export function outOfMemory(): Refusal {
  const message = 'This server has no memory for more data at the moment. Try again shortly.';
  return refuse('overloaded', 'OVERLOADED', message);
}

export function stopping(): Refusal {
  return refuse('unavailable', 'STOPPING', 'This server is stopping. Try again shortly.');
}
