import { reasonOf } from '@millrace/store';
import { ErrorCode, NatsError } from 'nats';

const NOT_ENABLED = new Set([10039, 10076]);
const OUT_OF_STORAGE = new Set([10002, 10023, 10047]);

/** JetStream is not enabled on the server or for the account. A missing stream looks the same. */
export function isUnanswered(error: unknown): boolean {
  if (!(error instanceof NatsError)) return false;
  return error.code === ErrorCode.NoResponders || NOT_ENABLED.has(error.api_error?.err_code ?? 0);
}

/** Names the cause for the log and for readiness. */
export function explainFailure(error: unknown): string {
  if (!(error instanceof NatsError)) return `the log cannot be read (${reasonOf(error)})`;
  const refusal = error.api_error;
  if (refusal && OUT_OF_STORAGE.has(refusal.err_code ?? 0)) {
    return `JetStream has no room (${refusal.description})`;
  }
  if (refusal) return `JetStream refuses (${refusal.description})`;
  if (error.code === ErrorCode.Timeout) return 'JetStream does not answer';
  if (isUnanswered(error)) return 'JetStream or the stream is not available';
  return `NATS fails (${reasonOf(error)})`;
}
