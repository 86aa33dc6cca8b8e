import { type Refusal, refuse, type ServiceName } from '@millrace/contracts';

export function overloaded(service: ServiceName): Refusal {
  const message = `The ${service} service is overloaded. Try again shortly.`;
  return refuse('overloaded', 'OVERLOADED', message);
}

export function unreachable(service: ServiceName): Refusal {
  // It is the one service that an installation may leave out.
  const remedy =
    service === 'history'
      ? 'If it is not running, start it with "millrace serve history", or run the server without --no-history.'
      : 'Try again shortly.';
  return refuse(
    'unavailable',
    'SERVICE_UNAVAILABLE',
    `The ${service} service cannot be reached, and nothing was done. ${remedy}`,
  );
}

export function unanswered(service: ServiceName): Refusal {
  return refuse(
    'unavailable',
    'OUTCOME_UNKNOWN',
    `The ${service} service did not answer, and may have done the work. ` +
      'It is safe to try again with the same Idempotency-Key.',
  );
}

/** The error's own message is left out, since it may quote users' data. */
export function failed(subject: string, error: unknown): Refusal {
  const cause = error instanceof Error ? error.name : 'an exception';
  return refuse(
    'internal',
    'INTERNAL_ERROR',
    `Millrace failed while handling ${subject}, with ${cause}.`,
  );
}

/** A transport's own answer to a request that it has no memory for. Nothing was done. */
export const NO_ROOM_FOR_REQUEST: string = JSON.stringify(
  refuse('overloaded', 'OVERLOADED', 'Too much data is in transit. Try again shortly.'),
);

/** What a transport sends in place of an answer that it has no memory for. */
export const NO_ROOM_FOR_ANSWER: string = JSON.stringify(
  refuse(
    'unavailable',
    'OUTCOME_UNKNOWN',
    'Too much data is in transit to send the answer, and the work may have been done. ' +
      'It is safe to try again with the same Idempotency-Key.',
  ),
);
